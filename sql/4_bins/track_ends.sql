-- Where and when each track begins and ends. One row per track.
-- @table internal.track_ends
-- @per track
select
    track_id,
    recording_id,
    vehicle,
    vehicle_class,
    t_ms[1] as first_ms,
    t_ms[points] as last_ms,
    x_m[1] as first_x_m,
    x_m[points] as last_x_m,
    (t_ms[points] - t_ms[1]) / (points - 1) as step_ms
from internal.tracks
