-- Traffic estimated by `probewave estimate`. One row per recording and bin.
-- Density and flow are NULL with no scale. The paper's estimators leave bins with no report NULL.
-- @view estimated_bins
-- @column estimator: fused, adaptive_smoothing, ptm1, ptm2 or lwr.
-- @column speed_mps: Estimated space-mean speed (m/s).
-- @column density_vpm: Density over all lanes; Edie's unless --density count (vehicles/m).
-- @column flow_vps: Edie's density × speed (vehicles/s).
-- @column hc_gps: HC emitted in the bin, corrected if the model file allows (g/s). It needs
--   trajectories and a density; estimated_emissions has the other pollutants.
-- @column has_probe: Whether a probe reported from the bin, or passed through it.
-- @column outside_calibration: Whether the speed is one that neither model nor detector has seen.
--   NULL with neither.
-- @column speed_low_mps: Lower end of the speed's 90% interval (m/s).
-- @column speed_high_mps: Upper end of the speed's 90% interval (m/s).
-- @column flow_low_vps: Lower end of the flow's 90% interval (vehicles/s).
-- @column flow_high_vps: Upper end of the flow's 90% interval (vehicles/s).
select
    recordings.site,
    recordings.recording,
    choices.estimator,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    bins.speed_mps,
    bins.density_vpm,
    bins.flow_vps,
    bins.density_low_vpm,
    bins.density_high_vpm,
    bins.hc_gps,
    bins.has_probe,
    bins.outside_calibration,
    bins.utc_time,
    bins.local_time,
    -- These ends are kept in single precision, whose rounding must not carry them past the figure.
    case when bins.speed_low_mps > bins.speed_mps then bins.speed_mps else bins.speed_low_mps end
        as speed_low_mps,
    case when bins.speed_high_mps < bins.speed_mps then bins.speed_mps else bins.speed_high_mps end
        as speed_high_mps,
    case when bins.flow_low_vps > bins.flow_vps then bins.flow_vps else bins.flow_low_vps end
        as flow_low_vps,
    case when bins.flow_high_vps < bins.flow_vps then bins.flow_vps else bins.flow_high_vps end
        as flow_high_vps
from internal.estimate_results as bins
inner join internal.recordings as recordings on bins.recording_id = recordings.recording_id
inner join internal.estimate_choices as choices on bins.recording_id = choices.recording_id
