-- Error in binned density when only some vehicles report, and only every few seconds.
-- One row per recording of all the traffic, estimator, truth, sampling period and penetration.
-- @view density_errors
-- @adhoc
-- @column mean_pct: Mean relative error over the bins with an estimate, averaged over draws (%).
--   In light traffic nearly empty bins rule it: read weighted_pct.
-- @column sd_pct: Standard deviation of that mean over the draws of probes (%).
-- @column in_interval_pct: Share of true densities inside the 90% interval (%); fused only.
-- @column weighted_pct: Sum of absolute errors ÷ sum of true densities, over the bins with an
--   estimate, averaged over draws (%). An empty bin has a true density of zero.
select
    recordings.site,
    recordings.recording,
    errors.estimator,
    errors.truth,
    errors.sampling_period_ms / 1000 as sampling_period_s,
    errors.penetration,
    avg(errors.density_pct) as mean_pct,
    case
        when errors.penetration = 1 then 0 else stddev_samp(errors.density_pct)
    end as sd_pct,
    avg(errors.coverage_pct) as coverage_pct,
    avg(errors.in_interval_pct) as in_interval_pct,
    count(*) as draws,
    avg(errors.weighted_density_pct) as weighted_pct
from internal.draw_errors as errors
inner join internal.recordings as recordings on errors.recording_id = recordings.recording_id
group by
    recordings.site,
    recordings.recording,
    errors.estimator,
    errors.truth,
    errors.sampling_period_ms,
    errors.penetration
