-- This database's results beside the paper's, on the paper's count density. One row per site and
-- figure of paper_figures. A site's recordings are averaged; the paper's periods stay apart.
-- @view paper_comparison
-- @column measure: What the figure is, with its unit.
-- @column subject: The quantity, estimator, pollutant or constant that it is about.
-- @column period: The time of day that the paper's figure covers; NULL where it pools all.
-- @column paper_value: The published figure.
-- @column your_value: The same from this database; NULL where it has none.
-- @column difference: your_value less paper_value.
with results as (
    select
        site,
        quantity as subject,
        sampling_period_s,
        null::double as penetration,
        unnest(['vehicle_error_pct', 'vehicle_error_sd_pct']) as measure,
        unnest([mean_pct, sd_pct]) as figure
    from lagrangian_errors
    union all
    select
        site,
        estimator as subject,
        sampling_period_s,
        penetration,
        unnest(['density_error_pct', 'density_coverage_pct']) as measure,
        unnest([mean_pct, coverage_pct]) as figure
    from density_errors
    where truth = 'count'
    union all
    select
        site,
        pollutant as subject,
        sampling_period_s,
        penetration,
        unnest(['emission_error_pct', 'emission_coverage_pct']) as measure,
        unnest([mean_pct, coverage_pct]) as figure
    from emission_errors
    where truth = 'count' and model = 'vt_micro'
    union all
    select
        site,
        pollutant as subject,
        sampling_period_s,
        penetration,
        unnest(['corrected_error_pct', 'uncorrected_error_pct']) as measure,
        unnest([corrected_pct, uncorrected_pct]) as figure
    from correction_validation
    where truth = 'count' and model = 'vt_micro' and held_out = 'vehicles'
    union all
    select
        site,
        pollutant as subject,
        sampling_period_s,
        penetration,
        unnest(['correction_slope', 'correction_intercept_mg_per_s']) as measure,
        unnest([slope, 1000 * intercept]) as figure
    from correction_factors
    where truth = 'count' and model = 'vt_micro'
    union all
    select
        site,
        unnest(['a', 'b', 'rho_jam']) as subject,
        null::double as sampling_period_s,
        null::double as penetration,
        'calibration_si' as measure,
        unnest([a, b, rho_jam]) as figure
    from calibration
    where truth = 'count' and source = 'fitted'
),

sites as (
    select distinct site from internal.recordings
)

select
    sites.site,
    paper.measure,
    paper.subject,
    paper.period,
    paper.sampling_period_s,
    paper.penetration,
    paper.paper_value,
    avg(results.figure) as your_value,
    avg(results.figure) - paper.paper_value as difference
from sites
cross join paper_figures as paper
left join results
    on
        sites.site = results.site
        and paper.measure = results.measure
        and paper.subject = results.subject
        and coalesce(paper.penetration, 0) = coalesce(results.penetration, 0)
        -- The paper gives one coverage for all sampling periods.
        and (paper.sampling_period_s is null or paper.sampling_period_s = results.sampling_period_s)
group by
    sites.site,
    paper.measure,
    paper.subject,
    paper.period,
    paper.sampling_period_s,
    paper.penetration,
    paper.paper_value
