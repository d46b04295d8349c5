-- What limits an estimate, and the remedy. One row per recording given to `probewave estimate`
-- and kind of warning that applies.
-- @view estimate_warnings
-- @column kind: no_probes, no_scale, unknown_period, outside_calibration, free_flow, scales_differ
--   or simulated_model.
-- @column message: The cause and the remedy.
select
    recordings.recording,
    limits.kind,
    limits.message
from internal.estimate_limits as limits
inner join internal.recordings as recordings on limits.recording_id = recordings.recording_id
