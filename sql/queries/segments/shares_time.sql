-- Those of the files $file_ids that have a reading of a segment and moment that this file has too.
select distinct held.file_id
from internal.segment_readings as held
inner join staging.judged_rows as r on held.segment = r.code and held.utc_ms = r.utc_ms
where held.file_id in (select unnest($file_ids))
