-- A day's mean speed is that of its totals. One row per recording with a speed.
-- @table staging.day_recording_speeds
-- @replaces internal.recording_speeds
select
    recording_id,
    mean_speed_mps,
    case when scaled_share > 0 then 'estimate' else 'speeds only' end as basis
from internal.corridor_sums
where t_ms is null and mean_speed_mps is not null
