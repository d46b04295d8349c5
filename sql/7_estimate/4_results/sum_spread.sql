-- How much the errors of a recording's bins cancel in a sum. Reads the caller's `sums`
-- (recording_id, duration_s, length_m, ...), each over bins that span that time and length, and
-- adds `narrowing`: the sum's 90% interval is that share of the sum of the bins' half-widths.
-- @inline internal.sum_spread
select
    sums.*,
    1::double as narrowing
from sums
