-- What `probewave estimate` had to work with, and what it found. One row per recording given to it.
-- @view estimate_summary
-- @column estimator: fused, adaptive_smoothing, ptm1, ptm2 or lwr.
-- @column scale: What gives density its scale: model, detector, penetration, several of these,
--   constants (the paper's estimators with --calibration), or none.
-- @column model_site: The site that the model file was learned on.
-- @column anonymous: Whether the probes are reports that name no vehicle.
-- @column report_period_s: Time between a probe's reports (s); NULL if it could not be found.
-- @column given_penetration: Share of vehicles that report, as given, from 0 to 1.
-- @column estimated_penetration: The same by the detectors, or else by the model.
-- @column wave_speed_mps: Speed of the waves in congestion, negative as they run upstream (m/s).
-- @column bins: Number of bins.
-- @column probed_pct: Share of bins with a probe (%).
-- @column coverage_pct: Share of bins that have a density (%).
-- @column mean_speed_mps: Mean of the bins' speeds (m/s).
-- @column mean_density_vpm: Mean of the bins' densities (vehicles/m).
-- @column mean_flow_vps: Mean of the bins' flows (vehicles/s).
-- @column interval_pct: Mean half-width of the 90% interval, as a share of the mean density (%).
-- @column free_flow_pct: Share of the bins with a speed that are faster than 20 m/s (%).
-- @column outside_calibration_pct: Share of them at speeds that no model or detector has seen (%).
-- @column calibrated_from_mps: Lowest speed that the model or a detector covers (m/s).
-- @column calibrated_to_mps: Highest speed that they cover (m/s).
with sums as (
    select
        bins.recording_id,
        100 * avg((bins.probe_time_s > 0)::integer) as probed_pct,
        100 * count(bins.density_vpm) / count(*) as coverage_pct,
        avg(bins.speed_mps) as mean_speed_mps,
        avg(bins.density_vpm) as mean_density_vpm,
        avg(bins.density_edie_vpm * bins.speed_mps) as mean_flow_vps,
        50 * avg(bins.density_high_vpm - bins.density_low_vpm) / nullif(avg(bins.density_vpm), 0)
            as interval_pct,
        100 * avg((bins.speed_mps > 20.000001)::integer) as free_flow_pct,
        100 * avg(
            (bins.speed_mps < seen.slowest_mps or bins.speed_mps > seen.fastest_mps)::integer
        ) as outside_calibration_pct
    from internal.estimate_bins as bins
    left join internal.calibrated_speeds as seen on bins.recording_id = seen.recording_id
    group by bins.recording_id
),

constants as (
    select distinct recording_id from internal.estimate_constants
)

select
    recordings.site,
    recordings.recording,
    inputs.estimator,
    case
        when inputs.estimator in ('fused', 'adaptive_smoothing')
            then
                coalesce(nullif(concat_ws(
                    ', ',
                    case when models.site is not null then 'model' end,
                    case when fields.detectors > 0 then 'detector' end,
                    case when inputs.penetration > 0 and inputs.period_s > 0 then 'penetration' end
                ), ''), 'none')
        when constants.recording_id is null then 'none'
        when presets.source = 'fitted' then 'model'
        else 'constants'
    end as scale,
    models.site as model_site,
    inputs.anonymous,
    inputs.period_s as report_period_s,
    inputs.penetration as given_penetration,
    fields.fused.measured_penetration as estimated_penetration,
    fields.fused.wave_speed_mps,
    inputs.t_bins * inputs.x_bins as bins,
    sums.probed_pct,
    sums.coverage_pct,
    sums.mean_speed_mps,
    sums.mean_density_vpm,
    sums.mean_flow_vps,
    sums.interval_pct,
    sums.free_flow_pct,
    sums.outside_calibration_pct,
    seen.slowest_mps as calibrated_from_mps,
    seen.fastest_mps as calibrated_to_mps
from internal.estimate_inputs as inputs
inner join internal.recordings as recordings on inputs.recording_id = recordings.recording_id
inner join internal.estimate_fields as fields on inputs.recording_id = fields.recording_id
cross join internal.calibration_settings as presets
left join sums on inputs.recording_id = sums.recording_id
left join constants on inputs.recording_id = constants.recording_id
left join internal.imported_models as models on inputs.recording_id = models.recording_id
left join internal.calibrated_speeds as seen on inputs.recording_id = seen.recording_id
