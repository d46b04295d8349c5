-- One row per recording that has been built: whether the sampling study covers it. It leaves out
-- the probes that only `estimate` was given. Format 1 studied every recording.
create table if not exists internal.study_choices as
select
    recording_id,
    true as studied
from internal.recordings;
