-- How far travel times could be relied on over a range of dates.
select
    segment,
    period,
    lottr,
    travel_time_index,
    planning_time_index,
    free_travel_time_s / 60 as free_min,
    p50_s / 60 as p50_min,
    p80_s / 60 as p80_min,
    p95_s / 60 as p95_min,
    free_travel_time_s as free_s,
    p50_s,
    p80_s,
    p95_s,
    readings
from reliability_between($first_date, $last_date)
where site = $site and coalesce(direction, 1) = $direction
order by max(lottr) over (partition by segment) desc, segment asc, period asc
