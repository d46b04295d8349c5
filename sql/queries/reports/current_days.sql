-- The days whose results are up to date.
select recordings.recording
from internal.days as days
inner join internal.recordings as recordings on days.recording_id = recordings.recording_id
where not days.stale
