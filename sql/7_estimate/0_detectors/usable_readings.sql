-- The detector readings that are fit to use, over all lanes. One row per station and interval.
-- It has a flow, a speed or both.
-- @view internal.usable_readings
select
    recording_id,
    station,
    t_ms,
    until_ms,
    x_m,
    case when flow_usable then flow_vps end as flow_vps,
    case when speed_usable then speed_mps end as speed_mps,
    case when fault is null then occupancy end as occupancy
from internal.screened_readings
where (flow_usable and flow_vps is not null) or (speed_usable and speed_mps is not null)
