-- Notes, for each new recording, whether the study covers it.
insert into internal.study_choices
select
    recordings.recording_id,
    recordings.traffic != 'subset' or estimates.recording_id is null as studied
from internal.recordings as recordings
left join internal.estimate_choices as estimates on recordings.recording_id = estimates.recording_id
where
    recordings.recording_id not in (select known.recording_id from internal.study_choices as known)
