-- SUMO's exact positions on the observed edge. One row per vehicle and step.
with steps as (
    select
        *,
        min(timestep_time) over (partition by vehicle_id) as entered_s
    from fcd
    where vehicle_id is not null and timestep_time >= getvariable('warm_up_s')
)

select
    dense_rank() over (order by entered_s, vehicle_id) as vehicle,
    round(timestep_time::double - getvariable('warm_up_s'), 1) as t_s,
    vehicle_pos::double as x_m,
    vehicle_speed::double as speed_mps,
    -- SUMO counts lanes from 0 on the right, NGSIM from 1 on the left.
    4 - split_part(vehicle_lane, '_', 2)::integer as lane,
    split_part(vehicle_type, '_', 1) as vehicle_class
from steps
order by vehicle, t_s
