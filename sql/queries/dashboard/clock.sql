-- A recording's local clock. No row if it has none.
select
    clocks.time_zone,
    clocks.start_ms,
    clocks.offset_ms,
    clocks.change_ms,
    clocks.later_offset_ms
from internal.local_clocks as clocks
inner join internal.recordings as recordings on clocks.recording_id = recordings.recording_id
where recordings.recording = $recording
