-- The loops of each station taken together. One row per station and interval.
-- Speed is the arithmetic mean over passing vehicles, as most real loops report it.
select
    station,
    time,
    x_m,
    (sum(vehicles) * 3600 / $period_s)::integer as flow_vph,
    round(3.6 * sum(vehicles * speed_mps) / nullif(sum(vehicles), 0), 1) as speed_kmh,
    round(avg(occupancy_pct) / 100, 4) as occupancy
from loops
group by station, time, x_m
order by time, x_m
