-- The spans of a day, in whole bins, in which some source gave speeds. One row per span.
-- @table staging.day_fed_spans
-- @replaces internal.fed_spans
--
-- A silence is a quiet road if few probes were to be expected in it, and else a gap in the feed.
with limits as (
    select
        -- The estimate carries over a silence this short, whatever its cause.
        300000 as short_ms,
        -- Beyond this, or half of it at either end of a day, there is nothing to estimate from.
        3600000 as long_ms,
        -- Chance leaves out this many trips less than once in 20,000 silences.
        10 as missed_trips,
        -- About as many anonymous reports as one trip sends.
        20 as reports_per_trip
),

heard as (
    select
        recording_id,
        first_ms as from_ms,
        last_ms + 1 as until_ms,
        1::double as trips
    from internal.track_ends
    union all
    select
        reports.recording_id,
        reports.t_ms as from_ms,
        reports.t_ms + 1 as until_ms,
        count(*) / max(limits.reports_per_trip) as trips
    from internal.reports as reports
    cross join limits
    group by reports.recording_id, reports.t_ms
    union all
    -- Detectors and vendors report whatever the traffic, so their silence is always a gap.
    select distinct
        readings.recording_id,
        readings.t_ms as from_ms,
        readings.until_ms,
        100.0 * limits.missed_trips as trips
    from internal.usable_readings as readings
    cross join limits
    where readings.speed_mps is not null
    union all
    select distinct
        segments.recording_id,
        segments.t_ms as from_ms,
        segments.until_ms,
        100.0 * limits.missed_trips as trips
    from internal.segment_speeds as segments
    cross join limits
),

binned as (
    select
        heard.recording_id,
        sizes.day_ms,
        greatest(floor(heard.from_ms / sizes.bin_duration_ms), 0)::bigint * sizes.bin_duration_ms
            as from_ms,
        least(ceil(heard.until_ms / sizes.bin_duration_ms)::bigint * sizes.bin_duration_ms, sizes.day_ms)  -- noqa: LT05
            as until_ms,
        heard.trips
    from heard
    inner join staging.day_bin_sizes as sizes on heard.recording_id = sizes.recording_id
    where heard.until_ms > 0 and heard.from_ms < sizes.day_ms
),

starts as (
    select
        recording_id,
        day_ms,
        from_ms,
        max(until_ms) as until_ms,
        sum(trips) as trips
    from binned
    group by recording_id, day_ms, from_ms
),

-- Rates are trips per millisecond, over the quarter of an hour before and after.
rated as (
    select
        *,
        max(until_ms) over (
            partition by recording_id order by from_ms
            rows between unbounded preceding and 1 preceding
        ) as silent_from_ms,
        sum(trips) over (
            partition by recording_id order by from_ms
            range between 900000 preceding and current row
        ) / 900000 as rate_before,
        sum(trips) over (
            partition by recording_id order by from_ms
            range between current row and 900000 following
        ) / 900000 as rate_after
    from starts
),

silences as (
    select
        *,
        from_ms - silent_from_ms as silence_ms,
        least(lag(rate_before) over (partition by recording_id order by from_ms), rate_after)
            as rate
    from rated
),

numbered as (
    select
        silences.*,
        sum(
            case
                when silences.silence_ms > limits.long_ms then 1
                when
                    silences.silence_ms >= limits.short_ms
                    and round(silences.silence_ms * silences.rate, 6) > limits.missed_trips
                    then 1
                else 0
            end
        ) over (partition by silences.recording_id order by silences.from_ms) as span
    from silences
    cross join limits
),

spans as (
    select
        recording_id,
        day_ms,
        min(from_ms) as from_ms,
        max(until_ms) as until_ms,
        arg_min(rate_after, from_ms) as first_rate,
        arg_max(rate_before, from_ms) as last_rate
    from numbered
    group by recording_id, day_ms, span
),

-- A day that is quiet at midnight still begins and ends there.
reaches as (
    select
        spans.*,
        least(limits.long_ms / 2, limits.missed_trips / spans.first_rate) as back_ms,
        least(limits.long_ms / 2, limits.missed_trips / spans.last_rate) as on_ms,
        min(spans.from_ms) over (partition by spans.recording_id) as day_from_ms,
        max(spans.until_ms) over (partition by spans.recording_id) as day_until_ms
    from spans
    cross join limits
)

select
    recording_id,
    case when from_ms = day_from_ms and from_ms < back_ms then 0 else from_ms end as from_ms,
    case when until_ms = day_until_ms and day_ms - until_ms < on_ms then day_ms else until_ms end
        as until_ms
from reaches
