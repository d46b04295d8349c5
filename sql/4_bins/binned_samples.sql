-- The caller's `samples` (recording_id, t_ms, x_m, ...) that lie in a bin, with t_bin and x_bin.
-- @inline internal.binned_samples
select
    samples.*,
    grid.t_bins,
    grid.x_bins,
    floor((samples.t_ms - grid.from_ms) / grid.bin_duration_ms) as t_bin,
    -- The nudge keeps a position that is exactly on an edge, in feet, in the bin above it.
    floor((samples.x_m - grid.from_x_m) / grid.bin_length_m + 1e-9) as x_bin
from samples
inner join internal.grid as grid on samples.recording_id = grid.recording_id
-- Not in terms of the bins' numbers, as rounding each sample four more times is slow.
where
    samples.t_ms >= grid.from_ms
    and samples.t_ms < grid.from_ms + grid.t_bins * grid.bin_duration_ms
    and (samples.x_m - grid.from_x_m) / grid.bin_length_m + 1e-9 >= 0
    and (samples.x_m - grid.from_x_m) / grid.bin_length_m + 1e-9 < grid.x_bins
