-- Each day's totals by the hour on the local clock, so that days are compared hour for hour.
-- One row per recording and hour with data.
-- @view internal.clock_hours
with moments as (
    select * from internal.corridor_sums
    where t_ms is not null and stretch is null
)

select
    recording_id,
    site,
    direction,
    date,
    day_kind,
    floor(minute_of_day / 60)::integer as hour_of_day,
    sum(duration_s) / 3600 as seen_h,
    max(x_end_m - x_start_m) as length_m,
    sum(vehicle_km) as vehicle_km,
    sum(vehicle_hours) as vehicle_hours,
    sum(delay_vehicle_hours) as delay_vehicle_hours,
    sum(co2_kg) as co2_kg,
    sum(weighed_distance_m) as weighed_distance_m,
    sum(weighed_time_s) as weighed_time_s,
    sum(weighed_delay_s) as weighed_delay_s
from internal.clocked
group by recording_id, site, direction, date, day_kind, floor(minute_of_day / 60)
