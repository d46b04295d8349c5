-- How far the estimate misses measurements that it was not shown, as `probewave validate` last
-- found. One row per site and quantity. The errors include the noise of those measurements.
-- @view holdout_errors
-- @column quantity: speed, flow or density.
-- @column error_pct: Sum of the absolute errors ÷ sum of the hidden measurements (%).
-- @column baseline_pct: The same for a straight line between the other stations, and for the other
--   probes' mean speed nearby (%). NULL where there is no other.
-- @column in_interval_pct: Share of the hidden measurements inside the 90% interval (%).
-- @column measurements: Number of hidden measurements.
-- @column checked_recordings: Number of days, or other recordings, that they are from.
select
    recordings.site,
    sums.quantity,
    100 * sum(sums.missed) / nullif(sum(sums.measured), 0) as error_pct,
    100 * sum(sums.baseline_missed) / nullif(sum(sums.baseline_measured), 0) as baseline_pct,
    100 * sum(sums.inside) / sum(sums.compared) as in_interval_pct,
    sum(sums.compared)::bigint as measurements,
    count(*) as checked_recordings
from internal.holdout_sums as sums
inner join internal.recordings as recordings on sums.recording_id = recordings.recording_id
group by recordings.site, sums.quantity
