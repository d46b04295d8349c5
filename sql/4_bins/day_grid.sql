-- A day's bins, which lie on the clock and on round positions. One row per recording.
-- @table staging.day_grid
-- @replaces internal.grid
with fed as (
    select
        recording_id,
        min(from_ms) as from_ms,
        max(until_ms) as until_ms
    from internal.fed_spans
    group by recording_id
),

-- Trajectories must cover three quarters of a bin at either end. A station or a report is a point,
-- which gets the bin that it lies in.
reached as (
    select
        sizes.*,
        case
            when recordings.vehicles > 0 then ceil(recordings.x_min_m / sizes.bin_length_m - 0.25)
            else floor(recordings.x_min_m / sizes.bin_length_m + 1e-9)
        end as first_bin,
        case
            when recordings.vehicles > 0 then floor(recordings.x_max_m / sizes.bin_length_m + 0.25)
            else floor(recordings.x_max_m / sizes.bin_length_m + 1e-9) + 1
        end as end_bin
    from staging.day_bin_sizes as sizes
    inner join internal.recordings as recordings on sizes.recording_id = recordings.recording_id
),

bounded as (
    select
        reached.*,
        coalesce(settings.from_x_m, reached.first_bin * reached.bin_length_m) as from_x_m,
        coalesce(
            settings.to_x_m,
            greatest(reached.end_bin, reached.first_bin + 1) * reached.bin_length_m
        ) as to_x_m,
        ceil(greatest(fed.from_ms, settings.from_ms, 0) / reached.bin_duration_ms) as first_step,
        floor(least(coalesce(fed.until_ms, 0), settings.to_ms) / reached.bin_duration_ms)
            as end_step
    from reached
    cross join internal.bin_settings as settings
    left join fed on reached.recording_id = fed.recording_id
),

counted as (
    select
        *,
        greatest(0, floor((to_x_m - from_x_m) / bin_length_m + 1e-9)) as x_bins,
        greatest(0, end_step - first_step) as t_bins
    from bounded
)

select
    recording_id,
    from_x_m::double as from_x_m,
    first_step::bigint * bin_duration_ms as from_ms,
    bin_length_m,
    bin_duration_ms,
    (
        case
            when x_bins * t_bins > 5000000
                then error('a day would have over 5,000,000 bins. Use larger bins, or give each road its own --site.')  -- noqa: LT05
            when t_bins = 0 then 0
            else x_bins
        end
    )::integer as x_bins,
    (case when x_bins = 0 or t_bins > 5000000 then 0 else t_bins end)::integer as t_bins
from counted
