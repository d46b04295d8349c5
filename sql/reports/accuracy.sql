-- How far figures from probes can be trusted. Where every vehicle was recorded, the data are
-- thinned to a few probes, and each estimate is scored against the whole.
-- @title Sensing accuracy
-- @schedule 0 6 * * 1
-- @for recordings, days
-- @param site text = null: Only this site.
-- @param period_s number = null: Time between reports, for density. Default: the shortest.
-- @param max_error_pct number = 10: The error in density that is acceptable.
-- @column penetration_pct: Vehicles that report (%)
-- @column sampling_period_s: Time between reports (s)
-- @column error_pct: Mean error (%)
-- @column weighted_pct: Weighted error (%)
-- @column sd_pct: standard deviation
-- @column coverage_pct: Bins with an estimate (%)
-- @column reports_per_vehicle_hour: Reports per vehicle-hour
-- @column sufficient: Good enough

-- A recording that looks like a subset has no true density to score against.
-- @table scored
select
    site,
    recording
from recordings
where traffic = 'complete' and site = coalesce($site, site);

-- A site's recordings are averaged, on the definition of density that the database was built with.
-- @table densities
-- @needs density_errors
with any_format as (
    select * from density_errors
    union all by name
    -- Format 1 has no such column.
    select null::double as weighted_pct
    where false
),

errors as (
    select *
    from any_format
    where
        recording in (select scored.recording from scored)
        and truth in (select settings.truth from internal.model_settings as settings)
    qualify
        sampling_period_s = coalesce($period_s, min(sampling_period_s) over (partition by site))
),

estimators (estimator, label, place) as (
    values
    ('fused', 'Fused', 1),
    ('ptm1', 'Method 1', 2),
    ('ptm2', 'Method 2', 3),
    ('lwr', 'LWR', 4),
    ('scaled_count', 'Scaled count', 5),
    ('site_mean', 'Site mean', 6)
)

select
    errors.site,
    coalesce(estimators.label, errors.estimator) as estimator,
    errors.sampling_period_s,
    100 * errors.penetration as penetration_pct,
    avg(errors.weighted_pct) as weighted_pct,
    avg(errors.mean_pct) as error_pct,
    avg(errors.sd_pct) as sd_pct,
    avg(errors.coverage_pct) as coverage_pct,
    estimators.place
from errors
left join estimators on errors.estimator = estimators.estimator
group by all;

-- By the weighted error, where the database has it.
-- @table ways
-- @needs internal.weighted_plan
select
    *,
    true as is_weighted
from internal.weighted_plan('density', $max_error_pct, 'fused');

-- @table ways
-- @needs plan
select * from plan('density', $max_error_pct)
union all by name
select
    null::double as weighted_pct,
    null::boolean as is_weighted
where false;

-- @query What sampling is enough?
-- The ways with the fewest reports that keep the error in density within $max_error_pct%, by
-- probewave's own (fused) estimator. Where none does, the one that comes closest. The weighted
-- error counts, or else the mean. A draw is one random choice of the vehicles that report. Reports
-- are counted per hour driven by all vehicles.
-- @needs ways
-- @empty Scoring density needs a site whose recordings hold every vehicle, loaded with
--   `probewave run`. Probes alone have no truth to be compared with.
select
    site,
    sampling_period_s,
    100 * penetration as penetration_pct,
    reports_per_vehicle_hour,
    weighted_pct,
    mean_pct as error_pct,
    worst_pct as worst_draw_pct,
    sufficient
from ways
where
    site in (select scored.site from scored)
    and site not in (
        select doubted.site from recordings as doubted
        where doubted.traffic = 'suspect'
    )
    and choice <= 3
qualify is_weighted or count(is_weighted) over () = 0
order by site, choice;

-- @query How wrong is density, over all the traffic?
-- The weighted error is the sum of the bins' errors ÷ the sum of their true densities, so nearly
-- empty bins do not rule it. The estimators are described in the next section.
-- @needs densities
-- @chart line x=penetration_pct y=weighted_pct color=estimator panel=site log=x
-- @pivot across=penetration_pct value=weighted_pct
-- @empty
select * exclude (error_pct, sd_pct, coverage_pct, place)
from densities
where weighted_pct is not null
order by site asc, place asc, penetration_pct desc;

-- @query How wrong is density?
-- Mean relative error in a bin (one stretch of road for a few seconds), with its spread over draws.
-- Methods 1 and 2, from Piccoli et al. (2015), and the classic LWR model infer density from speed;
-- their lines often coincide. The scaled count is probes seen ÷ share of probes. Fused combines
-- speed and count. The site mean uses no probes at all: it is the figure to beat.
-- @needs densities
-- @chart line x=penetration_pct y=error_pct color=estimator panel=site log=x
-- @pivot across=penetration_pct value=error_pct spread=sd_pct
-- @empty No recording of every vehicle has been scored, or none at the `period_s` asked for.
select * exclude (weighted_pct, coverage_pct, place)
from densities
where error_pct is not null
order by site asc, place asc, penetration_pct desc;

-- @query How many bins get an estimate?
-- An estimator is scored only on these, so a small error means little where they are few.
-- @needs densities
-- @pivot across=penetration_pct value=coverage_pct
-- @empty
select * exclude (weighted_pct, error_pct, sd_pct, place)
from densities
where error_pct is not null
order by site asc, place asc, penetration_pct desc;

-- @query What is lost along one vehicle's path?
-- A vehicle's error is its mean absolute error ÷ its mean absolute true value, where the truth is
-- the denoised trajectory. The spread is over vehicles. Where it exceeds the mean, a few vehicles
-- with very large errors weigh heavily.
-- @needs lagrangian_errors
-- @pivot across=sampling_period_s value=error_pct spread=sd_pct
-- @empty This needs trajectories recorded more often than the sampling periods. Speed reports
--   that name no vehicle have none.
with quantities (quantity, label, place) as (
    values
    ('v', 'Speed', 1),
    ('a', 'Acceleration', 2),
    ('power', 'Power demand', 3),
    ('hc', 'HC (VT-Micro)', 4)
)

select
    errors.site,
    quantities.label as quantity,
    errors.sampling_period_s,
    errors.mean_pct as error_pct,
    errors.sd_pct
from lagrangian_errors as errors
inner join quantities on errors.quantity = quantities.quantity
where
    errors.site = coalesce($site, errors.site)
    and errors.mean_pct is not null
    -- Points that are no closer than the samples are no truth for them.
    and errors.sampling_period_s > (
        select min(recordings.step_s) from recordings
        where recordings.site = errors.site
    )
order by errors.site, quantities.place, errors.sampling_period_s;

-- @query How wrong are emissions?
-- The weighted error of the rate in a bin, with no estimate counted as zero.
-- @needs emission_estimator_errors
-- @pivot across=penetration_pct value=weighted_pct
-- @empty
select
    site,
    pollutant || if(model = 'vt_micro', ' (VT-Micro)', ' (Int Panis)') as pollutant,
    if(estimator = 'fused', 'Fused', 'Method 1') as estimator,
    100 * penetration as penetration_pct,
    avg(weighted_pct) as weighted_pct
from emission_estimator_errors
where
    (site, sampling_period_s) in (
        select
            densities.site,
            densities.sampling_period_s
        from densities
    )
    and recording in (select scored.recording from scored)
    and truth in (select settings.truth from internal.model_settings as settings)
group by all
order by site asc, pollutant asc, estimator asc, penetration_pct desc;

-- @query How wrong are the estimates on this road?
-- Detectors and probes were hidden in turn, and predicted from the rest. The baseline is the plain
-- method to beat, and about 90% should lie in the interval.
-- @needs holdout_errors
-- @column holdout_pct: Error (%)
-- @empty
select
    site,
    quantity,
    error_pct as holdout_pct,
    baseline_pct,
    in_interval_pct
from holdout_errors
where site = coalesce($site, site)
order by site, quantity;

-- @query How sure are the estimates from probes alone?
-- With no truth there is no error to measure. The interval is the estimator's own: it should hold
-- the true density in 90% of bins. The command `probewave validate` tests that.
-- @column scale: Density scaled by
-- @column probed_pct: Bins with a probe (%)
-- @column interval_pct: Interval, ± (%)
-- @column outside_calibration_pct: Bins outside the calibration (%)
-- @empty
select
    recording,
    scale,
    100 * coalesce(given_penetration, estimated_penetration) as penetration_pct,
    probed_pct,
    1000 * mean_density_vpm as mean_density_vpkm,
    interval_pct,
    outside_calibration_pct
from estimate_summary
where site = coalesce($site, site)
order by recording;
