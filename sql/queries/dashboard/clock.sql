-- A recording's local clock. No row if it has none.
select clocks.* exclude (recording_id)
from internal.local_clocks as clocks
inner join internal.recordings as recordings on clocks.recording_id = recordings.recording_id
where recordings.recording = $recording
