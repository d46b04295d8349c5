-- The days that make a day's typical day: those of its road and kind in the four weeks before it.
-- One row per recording and such day.
-- @view internal.peer_days
select
    own.recording_id,
    own.date,
    peer.recording_id as peer_id
from internal.calendar as own
cross join internal.corridor_rules as rules
inner join internal.calendar as peer
    on
        own.site = peer.site
        and own.direction = peer.direction
        and own.day_kind = peer.day_kind
        and peer.start_ms < own.start_ms
        and peer.start_ms >= own.start_ms - rules.history_ms
