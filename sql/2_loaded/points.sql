-- One position of one vehicle, as loaded: cleaned and in SI units, but not denoised.
-- @view points
-- @column track_id: One unbroken run of a vehicle's points. No difference is taken across tracks.
-- @column lane: The file's lane number, or NULL.
-- @column vehicle_class: motorcycle, car, truck, bus, bicycle or NULL.
with flat as (
    select
        recording_id,
        track_id,
        vehicle,
        vehicle_class,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(lane) as lane
    from internal.tracks
    union all
    select
        w.recording_id,
        w.track_id,
        w.vehicle,
        w.vehicle_class,
        w.t_ms,
        0 + d.direction * w.x_m as x_m,
        w.lane
    from internal.day_rows as w
    inner join internal.days as d on w.recording_id = d.recording_id
    where w.track_id is not null and not w.borrowed
)

select
    r.site,
    r.recording,
    f.vehicle,
    f.t_ms / 1000 as t_s,
    f.x_m,
    f.lane,
    f.vehicle_class,
    f.track_id
from flat as f
inner join internal.recordings as r on f.recording_id = r.recording_id
