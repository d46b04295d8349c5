-- The bottlenecks of a range of dates, worst first, at the file's own positions.
select
    delay_rank,
    days_rank,
    position_m / 1000 as head_km,
    days_active,
    days_with_data,
    delay_vehicle_hours,
    delay_per_vehicle_s / 60 as delay_min,
    active_s / 60 / days_active as active_min,
    longest_queue_m / 1000 as queue_km,
    strftime(worst_first_time, '%a %-d %b, %H:%M') || ' to ' || strftime(worst_last_time, '%H:%M')
        as worst
from bottleneck_ranking($first_date, $last_date)
where site = $site and direction = $direction
order by delay_rank
