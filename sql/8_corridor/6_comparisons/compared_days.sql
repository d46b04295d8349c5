-- The days that a day is shown beside, and the day itself. One row per recording and such day.
-- @inline internal.compared_days
select
    recording_id,
    date,
    peer_id
from internal.peer_days
union all
select
    recording_id,
    date,
    recording_id as peer_id
from internal.days
