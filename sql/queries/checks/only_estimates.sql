-- Whether the database has recordings, and `estimate` was given every one.
select bool_and(c.recording_id is not null) as only_estimates
from internal.recordings as r
left join internal.estimate_choices as c on r.recording_id = c.recording_id
