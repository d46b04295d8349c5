-- The vehicles drawn as probes. One row per recording, penetration, draw and vehicle.
-- @view probe_draws
-- @adhoc
select
    recordings.recording,
    members.penetration,
    members.draw,
    members.vehicle
from internal.draw_members as members
inner join internal.recordings as recordings on members.recording_id = recordings.recording_id
