-- The speed below which time counts as delay: that given, or else the median quiet speed of the
-- day and the four weeks before it. One row per recording and bin along the road.
-- @table internal.day_free_speeds
-- @per day
with seen as (
    select
        own.recording_id,
        own.x_bin,
        own.x_start_m,
        own.x_end_m,
        earlier.speed_mps,
        max(earlier.speed_mps) over (partition by own.recording_id, own.x_bin) as best_mps,
        max(earlier.seen_h) over (partition by own.recording_id, own.x_bin) as seen_h
    from internal.quiet_speeds as own
    inner join internal.days as days on own.recording_id = days.recording_id
    cross join internal.corridor_rules as rules
    inner join internal.quiet_history as earlier
        on
            days.site = earlier.site
            and days.direction = earlier.direction
            and round(own.x_start_m) = round(earlier.x_start_m)
            and earlier.start_ms between days.start_ms - rules.history_ms and days.start_ms
),

-- A day on which the place was never quiet has no say.
learned as (
    select
        seen.recording_id,
        seen.x_bin,
        seen.x_start_m,
        seen.x_end_m,
        median(seen.speed_mps) as speed_mps,
        max(seen.seen_h) < max(rules.long_day_h) as peaks_only
    from seen
    cross join internal.corridor_rules as rules
    where seen.speed_mps >= rules.quiet_share * seen.best_mps
    group by seen.recording_id, seen.x_bin, seen.x_start_m, seen.x_end_m
),

roads as (
    select
        recording_id,
        quantile_cont(speed_mps, 0.9) as speed_mps
    from learned
    group by recording_id
),

-- A place seen only at peaks, and then far slower than the rest of the road, was in a queue.
judged as (
    select
        learned.*,
        settings.free_speed_mps as given_mps,
        roads.speed_mps as road_mps,
        case
            when settings.free_speed_mps is not null then 'given'
            when not learned.peaks_only then 'quiet hours'
            when learned.speed_mps < rules.slow_share * roads.speed_mps then 'rest of the road'
            when roads.speed_mps < rules.slow_share * rules.freeway_mps then 'slow hours'
            else 'quiet hours'
        end as source
    from learned
    inner join roads on learned.recording_id = roads.recording_id
    cross join internal.corridor_settings as settings
    cross join internal.corridor_rules as rules
)

select
    recording_id,
    x_bin,
    x_start_m,
    x_end_m,
    -- Never nothing, as speeds are divided by it.
    greatest(
        coalesce(given_mps, case when source = 'rest of the road' then road_mps else speed_mps end),
        0.1
    ) as free_speed_mps,
    source
from judged
