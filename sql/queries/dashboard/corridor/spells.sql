-- Each time that a bottleneck held a queue, at the file's own positions.
select
    date,
    position_m / 1000 as head_km,
    (position_m - direction * longest_queue_m) / 1000 as tail_km,
    first_time,
    last_time,
    strftime(first_time, '%H:%M') || ' to ' || strftime(last_time, '%H:%M') as active,
    longest_queue_m / 1000 as queue_km,
    delay_vehicle_hours,
    delay_per_vehicle_s / 60 as delay_min,
    active_s / 60 as active_min
from bottlenecks
where site = $site and direction = $direction and date between $first_date and $last_date
order by date asc, delay_vehicle_hours desc, active_s * delay_per_vehicle_s desc, x_m asc
