-- The time and distance driven on each link that has traffic. Reads `link_bins`.
select
    link,
    sum(time_s) as time_s,
    sum(distance_m) as distance_m
from link_bins
group by link
having sum(time_s) > 0
order by link
