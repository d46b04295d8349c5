-- The days of a range whose emissions count every vehicle as a car.
select count(distinct recordings.recording) as days
from moves_totals as totals
inner join internal.recordings as recordings on totals.recording = recordings.recording
inner join internal.days as days on recordings.recording_id = days.recording_id
where
    days.site = $site and days.direction = $direction and totals.trucks_from = 'unknown'
    and days.date between $first_date and $last_date
