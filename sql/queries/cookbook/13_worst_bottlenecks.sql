-- Which bottlenecks cost most?
-- Narrow the dates to rank one month. Positions are the file's own.
select
    position_m / 1000 as km,
    delay_vehicle_hours,
    days_active,
    active_s / 60 / days_active as minutes_per_active_day,
    longest_queue_m / 1000 as longest_queue_km,
    site,
    direction
from bottleneck_ranking('2000-01-01', '2099-12-31')
order by site, direction, delay_rank
