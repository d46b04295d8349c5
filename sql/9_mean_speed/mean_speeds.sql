-- The mean speed that summaries, the dashboard and reports all show. One row per recording.
-- @view mean_speeds
-- @column mean_speed_mps: Distance travelled ÷ time spent in the recording's bins (m/s). It is less
--   than the mean of the bins' speeds, as slow bins hold more vehicles.
-- @column basis: vehicles loaded; estimate; or speeds only, where density has no scale and each
--   bin counts as if all had the same flow.
select
    recordings.site,
    recordings.recording,
    speeds.mean_speed_mps,
    speeds.basis
from internal.recording_speeds as speeds
inner join internal.recordings as recordings on speeds.recording_id = recordings.recording_id
