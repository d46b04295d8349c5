-- The new rows of internal.tracks. Lists cannot spill to disk, so large loads run this in slices
-- of staging.track_keys.
-- @table staging.tracks
with gathered as (
    select
        k.track_id,
        list(p.t_ms - k.zero_ms order by p.t_ms - k.zero_ms) as t_ms,
        list(0 + k.direction * p.x_m order by p.t_ms - k.zero_ms) as x_m,
        list(p.lane order by p.t_ms - k.zero_ms) as lane
    from staging.kept_points as p
    inner join staging.track_keys as k on p.trip_id = k.trip_id and p.run = k.run and p.leg = k.leg
    group by k.track_id
)

select
    k.track_id,
    k.recording_id,
    k.vehicle,
    k.vehicle_class,
    k.points,
    g.t_ms,
    g.x_m,
    g.lane
from gathered as g
inner join staging.track_keys as k on g.track_id = k.track_id
