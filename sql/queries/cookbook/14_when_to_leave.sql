-- How long should a driver allow on a weekday?
-- The usual time for the whole road, and the time that is enough on nine days in ten.
select
    minute_of_day / 60 as hour_of_departure,
    typical_s / 60 as usual_minutes,
    p90_s / 60 as minutes_to_allow,
    site,
    direction
from typical_days
where day_kind = 'weekday'
order by site, direction, minute_of_day
