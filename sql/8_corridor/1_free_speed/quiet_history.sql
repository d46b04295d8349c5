-- The quiet speeds of a day and of those before it. One row per recording and bin along the road.
-- @view internal.quiet_history
-- @history
select
    quiet.recording_id,
    days.site,
    days.direction,
    days.start_ms,
    quiet.x_start_m,
    quiet.speed_mps,
    quiet.seen_h
from internal.quiet_speeds as quiet
inner join internal.days as days on quiet.recording_id = days.recording_id
