-- Every combination that is scored. One row per recording, sampling period, penetration and draw.
-- @table internal.scenarios
with periods as (
    select distinct
        recording_id,
        sampling_period_ms
    from internal.probe_samples
)

select
    draws.recording_id,
    periods.sampling_period_ms,
    draws.penetration,
    draws.draw
from internal.draws as draws
inner join periods on draws.recording_id = periods.recording_id
