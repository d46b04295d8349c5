-- What `probewave estimate` had to work with, and what it found. One row per recording given to it.
-- @view estimate_summary
-- @column estimator: fused, adaptive_smoothing, ptm1, ptm2 or lwr.
-- @column scale: What gives density its scale: model, detector, penetration, earlier days, several
--   of these, constants (the paper's estimators with --calibration), or none.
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
select
    recordings.site,
    recordings.recording,
    facts.estimator,
    facts.scale,
    facts.model_site,
    facts.anonymous,
    facts.report_period_s,
    facts.given_penetration,
    facts.estimated_penetration,
    facts.wave_speed_mps,
    facts.bins,
    facts.probed_pct,
    facts.coverage_pct,
    facts.mean_speed_mps,
    facts.mean_density_vpm,
    facts.mean_flow_vps,
    facts.interval_pct,
    facts.free_flow_pct,
    facts.outside_calibration_pct,
    facts.calibrated_from_mps,
    facts.calibrated_to_mps
from internal.estimate_facts as facts
inner join internal.recordings as recordings on facts.recording_id = recordings.recording_id
