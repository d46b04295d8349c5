-- The size of a day's bins: as set, or else 200 m by a minute, or as long as the step of data that
-- has no trajectories. One row per recording.
-- @table staging.day_bin_sizes
with report_times as (
    select distinct
        recording_id,
        t_ms
    from internal.reports
),

steps as (
    select
        recording_id,
        'reports' as source,
        t_ms - lag(t_ms) over (partition by recording_id order by t_ms) as step_ms
    from report_times
    union all
    select
        recording_id,
        'detectors' as source,
        until_ms - t_ms as step_ms
    from internal.usable_readings
    where speed_mps is not null
    union all
    select
        recording_id,
        'segments' as source,
        until_ms - t_ms as step_ms
    from internal.segment_speeds
),

usual as (
    select
        recording_id,
        median(step_ms) as step_ms
    from steps
    group by recording_id, source
),

-- Durations that divide an hour, so that bins lie on the clock.
choices as (
    select unnest([60000, 120000, 300000, 600000, 900000, 1800000, 3600000]) as duration_ms
),

coarse as (
    select
        usual.recording_id,
        min(choices.duration_ms) as duration_ms
    from usual
    inner join choices on least(usual.step_ms, 3600000) <= choices.duration_ms
    where usual.step_ms is not null
    group by usual.recording_id
)

select
    days.recording_id,
    days.end_ms - days.start_ms as day_ms,
    coalesce(settings.bin_length_m, 200)::double as bin_length_m,
    coalesce(
        settings.bin_duration_ms,
        case when recordings.vehicles = 0 then coarse.duration_ms end,
        60000
    )::bigint as bin_duration_ms
from internal.days as days
inner join internal.recordings as recordings on days.recording_id = recordings.recording_id
cross join internal.bin_settings as settings
left join coarse on days.recording_id = coarse.recording_id
