-- Each site's density errors at its shortest sampling period, averaged over its recordings.
select
    errors.site,
    errors.estimator,
    errors.sampling_period_s,
    100 * errors.penetration as penetration_pct,
    avg(errors.weighted_pct) as weighted_pct,
    avg(errors.mean_pct) as mean_pct
from density_errors as errors
inner join internal.model_settings as settings on errors.truth = settings.truth
group by errors.site, errors.estimator, errors.sampling_period_s, errors.penetration
qualify errors.sampling_period_s = min(errors.sampling_period_s) over (partition by errors.site)
order by errors.penetration desc
