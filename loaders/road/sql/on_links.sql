-- The rows that can say something about the network. `x_m` is still the position on the link.
select
    row_no,
    coalesce(site, '') as site,
    coalesce(recording, '') as recording,
    vehicle,
    vehicle_class,
    t_ms,
    link,
    lane,
    x_m as pos_m,
    speed_mps,
    odometer_m,
    distance_m,
    map_x_m,
    map_y_m
from held.rows
where problem is null and t_ms is not null and link is not null and abs(x_m) < 1e12
