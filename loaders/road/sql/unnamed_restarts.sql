-- Whether some vehicle's position falls back where the file names no link.
select min(within_m) < -10 and max(within_m) > 0 as goes_both_ways
from held.steps
where link = ''
group by vehicle
order by goes_both_ways desc nulls last
limit 1
