-- The recorded road and morning. One row per vehicle and second.
select
    vehicle,
    to_timestamp($midnight_s + t_s) as time,
    round(x_m, 2) as x_m,
    round(speed_mps, 2) as speed_mps,
    lane::tinyint as lane,
    vehicle_class
from steps
where x_m between 0 and $length_m and t_s < $end_s
order by vehicle, t_s
