-- The bins of each recording: the user's settings, or else what the data covers. Whole bins only.
-- One row per recording.
-- @table internal.grid
-- @per day
with candidates as (
    select
        recordings.*,
        settings.bin_length_m,
        settings.bin_duration_ms,
        settings.from_x_m,
        settings.to_x_m,
        settings.from_ms,
        settings.to_ms,
        stretch.from_x_m as covered_from_m,
        stretch.to_x_m as covered_to_m,
        period.from_ms as covered_from_ms,
        period.to_ms as covered_to_ms,
        -- What is covered can only be told from many vehicles, and must leave room for a bin.
        recordings.vehicles >= 30
        and stretch.to_x_m - stretch.from_x_m >= coalesce(settings.bin_length_m, 1) as trim_x,
        recordings.vehicles >= 30
        and recordings.traffic = 'complete'
        and period.to_ms - period.from_ms >= settings.bin_duration_ms as trim_t,
        -- Anonymous reports are points, not paths: the last of them lies inside a bin.
        recordings.step_ms is null as anonymous
    from internal.recordings as recordings
    cross join internal.bin_settings as settings
    left join internal.covered_stretch as stretch on recordings.recording_id = stretch.recording_id
    left join internal.covered_time as period on recordings.recording_id = period.recording_id
),

bounds as (
    select
        recording_id,
        bin_length_m,
        bin_duration_ms,
        anonymous and to_x_m is null as round_up_x,
        anonymous and to_ms is null as round_up_t,
        coalesce(
            from_x_m,
            case when trim_x then covered_from_m when anonymous then floor(x_min_m) else x_min_m end
        ) as from_x_m,
        coalesce(to_x_m, case when trim_x then covered_to_m else x_max_m end) as to_x_m,
        coalesce(from_ms, case when trim_t then covered_from_ms else t_min_ms end) as from_ms,
        coalesce(to_ms, case when trim_t then covered_to_ms else t_max_ms end) as to_ms
    from candidates
),

sized as (
    select
        recording_id,
        from_x_m,
        to_x_m,
        from_ms,
        to_ms,
        round_up_x,
        round_up_t,
        bin_duration_ms,
        -- The paper's 400 ft, or the whole of a shorter stretch.
        coalesce(
            bin_length_m,
            case when to_x_m > from_x_m then least(121.92, to_x_m - from_x_m) else 121.92 end
        ) as bin_length_m
    from bounds
),

counted as (
    select
        *,
        greatest(
            0, floor((to_x_m - from_x_m) / bin_length_m + case when round_up_x then 1 else 1e-9 end)
        ) as x_bins,
        greatest(
            0, floor((to_ms - from_ms) / bin_duration_ms + case when round_up_t then 1 else 0 end)
        ) as t_bins
    from sized
)

select
    recording_id,
    from_x_m::double as from_x_m,
    from_ms::bigint as from_ms,
    bin_length_m::double as bin_length_m,
    bin_duration_ms,
    (
        case
            when x_bins * t_bins > 5000000
                then error('a recording would have over 5,000,000 bins. For hours or days of probes, add --daily. Otherwise use larger bins, or a shorter stretch or time.')  -- noqa: LT05
            when t_bins = 0 then 0
            else x_bins
        end
    )::integer as x_bins,
    (case when x_bins = 0 or t_bins > 5000000 then 0 else t_bins end)::integer as t_bins
from counted
