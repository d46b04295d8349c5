-- Every bin, with or without traffic. One row per recording and bin.
-- @table internal.bins
with cells as (
    select
        *,
        unnest(range(0, x_bins * t_bins)) as cell
    from internal.grid
),

indexed as (
    select
        *,
        floor(cell / x_bins)::integer as t_bin,
        (cell % x_bins)::integer as x_bin
    from cells
)

select
    recording_id,
    t_bin,
    x_bin,
    from_ms + t_bin * bin_duration_ms as t_start_ms,
    (from_ms + t_bin * bin_duration_ms) / 1000 as t_start_s,
    (from_ms + (t_bin + 1) * bin_duration_ms) / 1000 as t_end_s,
    from_x_m + x_bin * bin_length_m as x_start_m,
    from_x_m + (x_bin + 1) * bin_length_m as x_end_m,
    bin_length_m as length_m,
    -- In metre-seconds.
    bin_length_m * bin_duration_ms / 1000 as area_ms
from indexed
