-- Each vehicle's moves from one sample to the next, with four measures of the distance driven.
-- Samples far apart in time are left out: the vehicle was teleported, or outside the output's area.
with moves as (
    select
        vehicle,
        edge,
        pos_m,
        lag(edge) over trip as edge_before,
        lag(pos_m) over trip as pos_before_m,
        (t_ms - lag(t_ms) over trip) / 1000 as dt_s,
        odometer_m - lag(odometer_m) over trip as odometer_m,
        -- SUMO's default update moves a vehicle at its new speed, the ballistic one at the mean.
        speed_mps * dt_s as euler_m,
        (speed_mps + lag(speed_mps) over trip) / 2 * dt_s as ballistic_m,
        sqrt(power(x - lag(x) over trip, 2) + power(y - lag(y) over trip, 2)) as chord_m,
        -- With none of those, the vehicle is taken to keep its speed of one step earlier.
        case
            when lag(edge, 2) over trip = edge_before then pos_before_m - lag(pos_m, 2) over trip
        end as previous_m
    from on_lanes
    window trip as (partition by vehicle order by t_ms, row_no)
)

select *
from moves
where dt_s > 0 and dt_s <= 1.5 * (select median(nullif(m.dt_s, 0)) from moves as m)
