-- How a recording was built. No row if it has not been.
select
    layout.*,
    settings.truth,
    choices.estimator,
    choices.recording_id is not null as estimated
from bin_layout as layout
cross join internal.model_settings as settings
inner join internal.recordings as recordings on layout.recording = recordings.recording
left join internal.estimate_choices as choices on recordings.recording_id = choices.recording_id
where layout.recording = $recording
