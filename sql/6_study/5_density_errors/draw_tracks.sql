-- The tracks that report in each draw. One row per penetration, draw and track.
-- @inline internal.draw_tracks
select
    members.recording_id,
    members.penetration,
    members.draw,
    ends.track_id
from internal.draw_members as members
inner join internal.track_ends as ends
    on members.recording_id = ends.recording_id and members.vehicle = ends.vehicle
