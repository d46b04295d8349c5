-- How long does it take from km 2 to km 5?
-- Virtual vehicles, grouped by the hour in which they pass the first place.
select
    hour(local_time) as hour_of_day,
    avg(travel_time_s) / 60 as mean_minutes,
    max(travel_time_s) / 60 as longest_minutes,
    site,
    direction
from travel_times_between(2000, 5000)
group by site, direction, hour_of_day
order by site, direction, hour_of_day
