-- The summaries of the days being estimated, and of the 28 days before. One row per day, stretch
-- and slot.
-- @view internal.recent_slots
-- @history
select
    recording_id,
    x_start_m,
    clock_ms,
    probe_cover,
    passed,
    churn,
    flow_vps
from internal.day_slots
