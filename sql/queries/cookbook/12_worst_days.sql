-- Which days were worst, and were they unusual?
-- Sets each day's delay beside that of earlier days of its kind, over the same hours.
select
    date,
    delay_vehicle_hours,
    typical_delay_vehicle_hours,
    delay_per_vehicle_s / 60 as minutes_lost_per_vehicle,
    verdict,
    site,
    direction
from day_departures
order by delay_vehicle_hours desc nulls last, delay_per_vehicle_s desc
limit 20
