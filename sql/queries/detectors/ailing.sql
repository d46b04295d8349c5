-- The stations of the recordings $ids, each with its worst day. The worst come first.
select
    health.site,
    health.station,
    0 + health.x_m * health.direction as x_m,
    count(*) as days,
    count_if(health.status = 'bad') as bad_days,
    count_if(health.status = 'partial') as partial_days,
    sum(health.readings) as readings,
    sum(health.readings - health.sound_readings) as set_aside,
    first(health.reason order by health.status = 'good', health.sound_readings, health.date)
        as reason,
    first(health.date order by health.status = 'good', health.sound_readings, health.date) as date
from detector_health as health
inner join internal.recordings as recordings on health.recording = recordings.recording
where recordings.recording_id in (select unnest($ids))
group by health.site, health.station, health.x_m, health.direction
order by bad_days desc, set_aside desc, partial_days desc, health.x_m asc, health.station asc
