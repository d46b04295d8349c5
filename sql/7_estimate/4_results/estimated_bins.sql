-- Traffic estimated from probes alone, by `probewave estimate`. One row per recording and bin.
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
with hc as (
    select
        recording,
        t_start_s,
        x_start_m,
        coalesce(corrected_rate, estimated_rate) as hc_gps
    from estimated_emissions
    where model = 'vt_micro' and pollutant = 'HC'
)

select
    recordings.site,
    recordings.recording,
    inputs.estimator,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    guess.speed_mps,
    guess.density_vpm,
    guess.density_edie_vpm * guess.speed_mps as flow_vps,
    guess.density_low_vpm,
    guess.density_high_vpm,
    hc.hc_gps,
    guess.probe_time_s > 0 as has_probe,
    guess.speed_mps < seen.slowest_mps or guess.speed_mps > seen.fastest_mps as outside_calibration
from internal.estimate_bins as guess
inner join internal.recordings as recordings on guess.recording_id = recordings.recording_id
inner join internal.estimate_inputs as inputs on guess.recording_id = inputs.recording_id
inner join internal.bins as bins
    on
        guess.recording_id = bins.recording_id
        and guess.t_bin = bins.t_bin
        and guess.x_bin = bins.x_bin
left join internal.calibrated_speeds as seen on guess.recording_id = seen.recording_id
left join hc
    on
        recordings.recording = hc.recording
        and bins.t_start_s = hc.t_start_s
        and bins.x_start_m = hc.x_start_m
