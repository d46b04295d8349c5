-- How long the readings of the site's latest detector file last.
select median(readings.until_ms - readings.t_ms)::bigint
from internal.detector_readings as readings
inner join internal.days as days on readings.recording_id = days.recording_id
where days.site = $site
group by readings.file_id
order by readings.file_id desc
limit 1
