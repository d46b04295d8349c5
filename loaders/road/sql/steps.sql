-- Each vehicle's moves from one sample to the next, with four measures of the distance driven.
-- Samples far apart in time are left out: the vehicle was teleported, or outside the output's area.
with moves as (
    select
        row_no,
        site,
        recording,
        vehicle,
        vehicle_class,
        t_ms,
        link,
        lane,
        pos_m,
        speed_mps,
        lag(link) over trip as link_before,
        lag(lane) over trip as lane_before,
        lag(pos_m) over trip as pos_before_m,
        (t_ms - lag(t_ms) over trip) / 1000 as dt_s,
        if(link = link_before, pos_m - pos_before_m, null) as within_m,
        odometer_m - lag(odometer_m) over trip as odometer_m,
        -- SUMO's default update moves a vehicle at its new speed, the ballistic one at the mean.
        speed_mps * dt_s as euler_m,
        (speed_mps + lag(speed_mps) over trip) / 2 * dt_s as ballistic_m,
        sqrt(
            power(map_x_m - lag(map_x_m) over trip, 2) + power(map_y_m - lag(map_y_m) over trip, 2)
        ) as chord_m
    from held.on_links
    where vehicle is not null
    window trip as (partition by site, recording, vehicle order by t_ms, row_no)
)

select
    *,
    -- With no measure, the vehicle is taken to keep its speed of the steps before and after.
    dt_s * list_avg([
        abs(lag(within_m / dt_s) over trip), abs(lead(within_m / dt_s) over trip)
    ]) as steady_m,
    -- 1 or -1 as positions rise or fall with this vehicle's travel.
    if(sum(within_m) over (partition by site, recording, vehicle) < 0, -1, 1) as sense
from moves
where dt_s > 0 and dt_s <= 1.5 * (select median(nullif(m.dt_s, 0)) from moves as m)
window trip as (partition by site, recording, vehicle order by t_ms, row_no)
