-- The time from one value of x_m to another, by the moment of passing the first.
select
    local_time as departure,
    travel_time_s / 60 as travel_min
from travel_times_between($from_m, $to_m)
where site = $site and direction = $direction and date = $date
order by utc_time
