-- A probe's path as straight lines between its reports. One row per line.
--
-- A vehicle is still on the road after its last report. Where one more report, at the same speed,
-- would lie beyond the bins, that line is added; likewise before the first report.
-- @inline internal.probe_segments
with stretched as (
    select
        reports.*,
        reports.back_ms is null and (
            reports.x_m - reports.ahead_m <= grid.from_x_m
            or reports.t_ms - reports.ahead_ms <= grid.from_ms
        ) as enters,
        reports.ends_next and (
            reports.x_m + 2 * reports.ahead_m >= grid.from_x_m + grid.x_bins * grid.bin_length_m
            or reports.t_ms + 2 * reports.ahead_ms
            >= grid.from_ms + grid.t_bins * grid.bin_duration_ms
        ) as leaves
    from internal.probe_samples as reports
    inner join internal.grid as grid on reports.recording_id = grid.recording_id
    where reports.ahead_ms is not null
)

select
    track_id,
    recording_id,
    sampling_period_ms,
    case when enters then t_ms - ahead_ms else t_ms end as t0_ms,
    case when enters then x_m - ahead_m else x_m end as x0_m,
    t_ms + case when leaves then 2 else 1 end * ahead_ms as t1_ms,
    x_m + case when leaves then 2 else 1 end * ahead_m as x1_m
from stretched
