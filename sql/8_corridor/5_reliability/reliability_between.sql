-- `reliability` over a range of dates in place of a year. One row per segment and period.
-- @macro reliability_between(first_date, last_date)
with samples as (
    select
        *,
        0 as span
    from internal.reliability_samples
    where epoch_ms(local_ms)::date between first_date::date and last_date::date
)

select
    site,
    segment,
    period,
    lottr,
    travel_time_index,
    planning_time_index,
    p50_s,
    p80_s,
    p95_s,
    free_travel_time_s,
    readings,
    direction
from internal.reliability_scores
