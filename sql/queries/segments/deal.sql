-- Gives the readings in staging.waiting to their days, and counts the kept rows of the files
-- $file_ids again. Returns each day with its number of new readings, and NULL for those shed.
create table staging.dealt as
select
    r.* exclude (recording_id),
    case when not d.shed then d.recording_id end as recording_id,
    d.start_ms
from staging.waiting as r
asof inner join internal.days as d
    on r.site = d.site and r.direction = d.direction and r.utc_ms >= d.start_ms;

insert into internal.segment_speeds by name
select
    recording_id,
    file_id,
    utc_ms - start_ms as t_ms,
    until_ms - start_ms as until_ms,
    from_x_m,
    from_x_m + length_m as to_x_m,
    speed_mps
from staging.dealt
where recording_id is not null
order by recording_id, t_ms, from_x_m;

update internal.segment_readings as r
set recording_id = dealt.recording_id
from staging.dealt as dealt
where r.file_id = dealt.file_id and r.segment = dealt.segment and r.utc_ms = dealt.utc_ms;

delete from internal.recording_files
where file_id in (select unnest($file_ids));

insert into internal.recording_files by name
select
    recording_id,
    file_id,
    count(*) as points
from internal.segment_readings
where file_id in (select unnest($file_ids))
group by recording_id, file_id
order by recording_id, file_id;

select
    recording_id,
    count(*) as readings
from staging.dealt
group by recording_id
