-- How often each step occurs between the file's distinct times, over all its segments.
with moments as (
    select distinct utc_ms from staging.judged_rows
    where reason is null
),

steps as (
    select utc_ms - lag(utc_ms) over (order by utc_ms) as step_ms from moments
)

select
    step_ms,
    count(*) as times
from steps
where step_ms is not null
group by step_ms
order by step_ms
