-- How far travel times can be relied on. One row per segment, calendar year and period of the week.
-- A vendor's segments are scored on their own readings, and any other road as one segment.
-- @view reliability
-- @column segment: The vendor's code; or 'whole road', with ', reverse' where direction is -1.
-- @column year: The local calendar year.
-- @column period: weekday_am (6 to 10 h), weekday_midday (10 to 16), weekday_pm (16 to 20) or
--   weekend (6 to 20), local time.
-- @column lottr: Level of travel time reliability: p80_s ÷ p50_s, to two decimals. The US federal
--   rule calls a segment reliable if all four periods are under 1.5.
-- @column travel_time_index: Mean travel time ÷ free travel time.
-- @column planning_time_index: p95_s ÷ free travel time.
-- @column p50_s: Median of the 15-minute travel times, to the second (s).
-- @column p80_s: Their 80th percentile, to the second (s).
-- @column p95_s: Their 95th percentile, to the second (s).
-- @column free_travel_time_s: Travel time at the free speed (s).
-- @column readings: Number of quarter hours with a travel time.
with samples as (
    select
        *,
        split_part(epoch_ms(local_ms)::varchar, '-', 1)::integer as span
    from internal.reliability_samples
)

select
    site,
    segment,
    span as year,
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
