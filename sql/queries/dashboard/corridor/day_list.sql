-- The days of a road, latest first.
select
    days.date,
    recordings.recording
from internal.days as days
inner join internal.recordings as recordings on days.recording_id = recordings.recording_id
where days.site = $site and days.direction = $direction
order by days.date desc
