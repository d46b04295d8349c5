-- A day's speeds beside those of its typical day, by quarter hour and the file's own positions.
select
    local_time as from_time,
    local_time + interval 15 minute as to_time,
    direction * x_start_m / 1000 as from_km,
    direction * x_end_m / 1000 as to_km,
    speed_mps,
    typical_speed_mps,
    days
from typical_speeds($date)
where site = $site and direction = $direction
order by local_time, x_start_m
