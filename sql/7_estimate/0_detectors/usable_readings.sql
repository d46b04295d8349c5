-- The detector readings that are fit to use. One row per reading.
-- @inline internal.usable_readings
select
    recording_id,
    station,
    t_ms,
    until_ms,
    x_m,
    flow_vps,
    speed_mps,
    occupancy
from internal.detector_readings
