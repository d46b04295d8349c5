-- A day's tracks, gathered from its rows. One row per track, as in internal.tracks.
-- @table staging.day_tracks
-- @replaces internal.tracks
select
    w.track_id,
    w.recording_id,
    min(w.vehicle) as vehicle,
    min(w.vehicle_class) as vehicle_class,
    cast(count(*) as integer) as points,
    list(cast(w.t_ms as bigint) order by w.t_ms) as t_ms,
    list(0 + d.direction * w.x_m order by w.t_ms) as x_m,
    list(w.lane order by w.t_ms) as lane
from internal.day_rows as w
inner join internal.days as d on w.recording_id = d.recording_id
where w.track_id is not null
group by w.track_id, w.recording_id
