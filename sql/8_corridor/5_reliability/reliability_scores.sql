-- Scores the caller's `samples`: rows of internal.reliability_samples, with a `span` to group by.
-- LOTTR follows 23 CFR 490.511. One row per segment, span and period.
-- @inline internal.reliability_scores
with timed as (
    select
        *,
        -- 1 January 1970 was a Thursday.
        (floor(local_ms / 86400000) + 3) % 7 >= 5 as weekend,
        local_ms % 86400000 / 3600000 as hour_of_day,
        -- The data may cover more of a road on one day than on another.
        case
            when whole_road then max(length_m) over (partition by site, segment, span) / length_m
            else 1
        end as stretching
    from samples
),

periods as (
    select
        site,
        segment,
        direction,
        span,
        case
            when weekend then 'weekend'
            when hour_of_day < 10 then 'weekday_am'
            when hour_of_day < 16 then 'weekday_midday'
            else 'weekday_pm'
        end as period,
        stretching * travel_time_s as travel_time_s,
        stretching * free_travel_time_s as free_travel_time_s
    from timed
    where hour_of_day >= 6 and hour_of_day < 20
),

ranked as (
    select
        *,
        row_number() over (partition by site, segment, span, period order by travel_time_s)
            as place,
        count(*) over (partition by site, segment, span, period) as readings
    from periods
),

-- A percentile is the least observed value that so many of the readings do not exceed.
percentiles as (
    select
        site,
        segment,
        span,
        period,
        min(direction) as direction,
        count(*) as readings,
        round(min(case when 100 * place >= 50 * readings then travel_time_s end)) as p50_s,
        round(min(case when 100 * place >= 80 * readings then travel_time_s end)) as p80_s,
        round(min(case when 100 * place >= 95 * readings then travel_time_s end)) as p95_s,
        avg(travel_time_s) as mean_s,
        avg(free_travel_time_s) as free_travel_time_s
    from ranked
    group by site, segment, span, period
)

select
    *,
    round(100 * p80_s / nullif(p50_s, 0)) / 100 as lottr,
    mean_s / free_travel_time_s as travel_time_index,
    p95_s / free_travel_time_s as planning_time_index
from percentiles
