-- The hours that have traffic, the one with the most vehicle-hours first. Reads `hour_steps` and
-- `traffic`.
with covered as (
    select
        local_hour,
        sum(duration_s) as covered_s
    from hour_steps
    group by local_hour
)

select
    covered.local_hour,
    covered.covered_s
from covered
inner join traffic on covered.local_hour is not distinct from traffic.local_hour
group by covered.local_hour, covered.covered_s
having sum(traffic.time_s) > 0
order by round(sum(traffic.time_s), 3) desc, covered.local_hour asc
