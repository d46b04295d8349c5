-- Gives each new day its recording. What it holds is filled in before it is estimated.
insert into internal.recordings by name
select
    d.recording_id,
    d.site,
    d.site || '-' || d.date::varchar || case when d.direction < 0 then '-reverse' else '' end
        as recording,
    epoch_ms(d.start_ms) as start_time,
    d.direction,
    'subset' as traffic,
    false as simulated,
    0 as vehicles,
    0 as points
from internal.days as d
where d.recording_id not in (select r.recording_id from internal.recordings as r)
order by d.recording_id
