-- Each recording with its bins, and whether the study covers it.
select
    recordings.*,
    layout.* exclude (site, recording),  -- noqa: RF02
    choices.studied
from internal.recordings as recordings
inner join bin_layout as layout on recordings.recording = layout.recording
inner join internal.study_choices as choices on recordings.recording_id = choices.recording_id
order by recordings.recording_id
