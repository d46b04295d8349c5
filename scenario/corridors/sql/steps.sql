-- SUMO's output along the main line, margins included. One row per vehicle and second.
-- A broken-down car has no number, and is left out: it is an obstacle, not traffic.
select
    try_cast(fcd.vehicle_id as integer) as vehicle,
    fcd.timestep_time::double::integer as t_s,
    lanes.from_m + fcd.vehicle_pos::double as x_m,
    fcd.vehicle_speed::double as speed_mps,
    lanes.lane,
    fcd.vehicle_type as vehicle_class
from read_parquet($fcd) as fcd
inner join lanes on fcd.vehicle_lane = lanes.lane_id
where vehicle is not null
