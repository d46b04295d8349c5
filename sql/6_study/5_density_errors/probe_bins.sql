-- Each estimator's figures in each bin, from one draw of probes, beside the truth. One row per
-- recording, sampling period, penetration, draw, estimator, truth and bin, so filter it. Bins that
-- no probe passes through have no row, but for the fused estimator; scaled_count is zero there.
-- @view probe_bins
-- @adhoc
-- @column density_vpm: Estimated density over all lanes (vehicles/m).
-- @column speed_mps: Estimated speed (m/s).
-- @column true_density_vpm: True density (vehicles/m).
-- @column true_speed_mps: True speed (m/s).
select
    recordings.recording,
    guess.sampling_period_ms / 1000 as sampling_period_s,
    guess.penetration,
    guess.draw,
    guess.estimator,
    guess.truth,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    guess.density_vpm,
    guess.density_low_vpm,
    guess.density_high_vpm,
    guess.speed_mps,
    actual.density_vpm as true_density_vpm,
    actual.speed_mps as true_speed_mps
from internal.draw_estimates as guess
inner join internal.recordings as recordings on guess.recording_id = recordings.recording_id
inner join internal.bins as bins
    on
        guess.recording_id = bins.recording_id
        and guess.t_bin = bins.t_bin
        and guess.x_bin = bins.x_bin
inner join internal.truth_bins as actual
    on
        guess.recording_id = actual.recording_id
        and guess.truth = actual.truth
        and guess.t_bin = actual.t_bin
        and guess.x_bin = actual.x_bin
