-- Cross validation of the correction of the whole-road emission rate. One row per site, pollutant,
-- truth, sampling period, penetration and kind of validation.
-- @view correction_validation
-- @adhoc
-- @column held_out: vehicles (the paper's: fit on one of 1/penetration subsets, validate on the
--   others) or time (fit on one half of the time, validate on the other).
-- @column uncorrected_pct: Mean relative error with no correction (%).
-- @column corrected_pct: Mean relative error with it (%).
-- @column sd_pct: Standard deviation of the corrected error over the draws of probes (%).
select
    folds.site,
    pollutants.model,
    pollutants.pollutant,
    folds.truth,
    folds.sampling_period_ms / 1000 as sampling_period_s,
    folds.penetration,
    folds.held_out,
    avg(folds.uncorrected_pct) as uncorrected_pct,
    avg(folds.corrected_pct) as corrected_pct,
    case when folds.penetration = 1 then 0 else stddev_samp(folds.corrected_pct) end as sd_pct,
    count(*) as draws
from internal.correction_folds as folds
inner join internal.pollutants as pollutants on folds.emission_id = pollutants.emission_id
group by
    folds.site,
    pollutants.model,
    pollutants.pollutant,
    folds.truth,
    folds.sampling_period_ms,
    folds.penetration,
    folds.held_out
