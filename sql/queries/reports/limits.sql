-- What each estimate warned of.
select
    warnings.recording,
    warnings.message
from estimate_warnings as warnings
inner join internal.recordings as recordings on warnings.recording = recordings.recording
order by recordings.recording_id, warnings.kind
