-- The recordings that the study covers: all but the probes that only `estimate` was given.
-- @inline internal.studied_recordings
select recordings.*
from internal.recordings as recordings
left join internal.study_choices as choices on recordings.recording_id = choices.recording_id
where coalesce(choices.studied, true)
