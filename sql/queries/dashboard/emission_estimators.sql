-- Error of the emission rate in bins, by the fused estimator and by Method 1.
select
    estimator,
    100 * penetration as penetration_pct,
    weighted_pct,
    total_pct
from emission_estimator_errors
where
    recording = $recording and truth = $truth and model = $model and pollutant = $pollutant
    and sampling_period_s = $sampling_period_s
order by estimator asc, penetration desc
