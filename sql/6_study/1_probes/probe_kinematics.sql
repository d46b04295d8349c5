-- What a probe's reports say of its motion, by three-point differences.
-- One row per vehicle, sampling period and report, but for a track's first and last.
-- @view probe_kinematics
-- @adhoc
-- @column v_back_mps: Mean speed since the report before (m/s).
-- @column v_ahead_mps: Mean speed until the report after (m/s).
-- @column v_x_per_s: Change of speed along the road (1/s). NULL where the vehicle did not move.
select
    recordings.recording,
    ends.vehicle,
    motion.sampling_period_ms / 1000 as sampling_period_s,
    motion.t_ms / 1000 as t_s,
    motion.x_m,
    motion.v_mps,
    motion.v_back_mps,
    motion.v_ahead_mps,
    motion.a_mps2,
    motion.v_x_per_s
from internal.kinematics as motion
inner join internal.track_ends as ends on motion.track_id = ends.track_id
inner join internal.recordings as recordings on motion.recording_id = recordings.recording_id
