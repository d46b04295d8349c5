-- The typical day, as medians over all the days in the database. One row per site, direction, kind
-- of day and quarter hour. typical_travel_times(DATE) and typical_speeds(DATE) use four weeks.
-- @view typical_days
-- @column minute_of_day: Start of the quarter hour, in minutes after local midnight.
-- @column typical_s: Median time to drive the whole road (s).
-- @column p10_s: Its 10th percentile (s).
-- @column p90_s: Its 90th percentile (s).
-- @column days: Number of days behind the row.
with stretched as (
    select
        *,
        travel_time_s * max(length_m) over (partition by site, direction) / length_m as whole_s
    from internal.quarter_trips
)

select
    site,
    direction,
    day_kind,
    minute_of_day,
    median(whole_s) as typical_s,
    quantile_cont(whole_s, 0.1) as p10_s,
    quantile_cont(whole_s, 0.9) as p90_s,
    count(*) as days
from stretched
group by site, direction, day_kind, minute_of_day
