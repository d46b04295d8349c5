-- Every way of sampling that was scored, with its cost in reports and its error. Densities are by
-- the chosen definition. One row per site, quantity, estimator, sampling period and penetration.
-- @view plan_options
-- @adhoc
-- @column quantity: density, speed or flow in bins; a pollutant's rate on the whole stretch, as HC
--   or int_panis:NOx; or vehicle_speed, acceleration or power along one vehicle's trajectory.
-- @column estimator: As in density_errors; corrected for a pollutant (on held-out time);
--   differences for a quantity along a trajectory.
-- @column penetration: Share of vehicles that report; NULL for a quantity along a trajectory.
-- @column reports_per_vehicle_hour: Reports sent per hour driven by all traffic, probes or not.
-- @column mean_pct: Mean relative error (%).
-- @column sd_pct: Its standard deviation over draws of probes, or over vehicles (%).
-- @column worst_pct: The error of the worst draw, or vehicle (%).
-- @column weighted_pct: Sum of absolute errors ÷ sum of true values, for a quantity in bins (%).
with binned as (
    select
        recordings.site,
        errors.estimator,
        errors.sampling_period_ms,
        errors.penetration,
        errors.coverage_pct,
        unnest(['density', 'speed', 'flow']) as quantity,
        unnest([errors.density_pct, errors.speed_pct, errors.flow_pct]) as error_pct,
        unnest([errors.weighted_density_pct, errors.weighted_speed_pct, errors.weighted_flow_pct])
            as weighted_pct
    from internal.draw_errors as errors
    inner join internal.recordings as recordings on errors.recording_id = recordings.recording_id
    inner join internal.model_settings as settings on errors.truth = settings.truth
),

scores as (
    select
        site,
        quantity,
        estimator,
        sampling_period_ms / 1000 as sampling_period_s,
        penetration,
        error_pct,
        coverage_pct,
        weighted_pct
    from binned
    union all
    select
        folds.site,
        case
            when pollutants.model = 'vt_micro' then pollutants.pollutant
            else pollutants.model || ':' || pollutants.pollutant
        end as quantity,
        'corrected' as estimator,
        folds.sampling_period_ms / 1000 as sampling_period_s,
        folds.penetration,
        folds.corrected_pct as error_pct,
        null as coverage_pct,
        null as weighted_pct
    from internal.correction_folds as folds
    inner join internal.pollutants as pollutants on folds.emission_id = pollutants.emission_id
    inner join internal.model_settings as settings on folds.truth = settings.truth
    where folds.held_out = 'time'
    union all
    select
        site,
        case quantity when 'v' then 'vehicle_speed' when 'a' then 'acceleration' else quantity end
            as quantity,
        'differences' as estimator,
        sampling_period_s,
        null as penetration,
        error_pct,
        null as coverage_pct,
        null as weighted_pct
    from vehicle_errors
    where quantity in ('v', 'a', 'power')
)

select
    site,
    quantity,
    estimator,
    sampling_period_s,
    penetration,
    3600 * coalesce(penetration, 1) / sampling_period_s as reports_per_vehicle_hour,
    avg(error_pct) as mean_pct,
    case when penetration = 1 then 0 else stddev_samp(error_pct) end as sd_pct,
    max(error_pct) as worst_pct,
    avg(coverage_pct) as coverage_pct,
    avg(weighted_pct) as weighted_pct
from scores
group by site, quantity, estimator, sampling_period_s, penetration
having count(error_pct) > 0
