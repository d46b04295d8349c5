-- The estimators of the recordings $ids that need trajectories, where there are none.
select c.estimator
from internal.estimate_choices as c
inner join internal.recordings as r on c.recording_id = r.recording_id
where
    c.recording_id in (select unnest($ids))
    and c.estimator in ('ptm1', 'ptm2') and r.step_ms is null
