-- Error and coverage of each estimator, for each sampling period and penetration.
-- error_pct is the weighted error. Format 1 has only the mean of the bins' relative errors, which
-- comes with one standard deviation over the draws of probes.
with errors as (
    select * from density_errors
    union all by name
    select null::double as weighted_pct
)

select
    estimator,
    sampling_period_s,
    penetration,
    100 * penetration as penetration_pct,
    coalesce(weighted_pct, mean_pct) as error_pct,
    weighted_pct,
    mean_pct,
    case when weighted_pct is null then greatest(mean_pct - coalesce(sd_pct, 0), 0) end as low_pct,
    case when weighted_pct is null then mean_pct + coalesce(sd_pct, 0) end as high_pct,
    coverage_pct,
    in_interval_pct,
    draws
from errors
where recording = $recording and truth = $truth and mean_pct is not null
order by sampling_period_s asc, penetration desc, error_pct asc
