-- The recordings that `validate` checks: each road's latest $days days that still have their data,
-- and all the recordings of a database that is not daily.
with candidates as (
    select
        recordings.recording_id,
        recordings.recording,
        days.date is null
        or row_number() over (partition by days.site, days.direction order by days.date desc)
        <= $days as chosen
    from internal.estimate_choices as choices
    inner join internal.recordings as recordings on choices.recording_id = recordings.recording_id
    left join internal.days as days on choices.recording_id = days.recording_id
    where choices.estimator in ('fused', 'adaptive_smoothing') and days.shed is not true
)

select
    recording_id,
    recording
from candidates
where chosen
order by recording
