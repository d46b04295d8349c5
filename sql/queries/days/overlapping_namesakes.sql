-- Of the files $file_ids, those with rows between two moments.
select distinct w.file_id
from internal.day_rows as w
inner join internal.days as d on w.recording_id = d.recording_id
where
    w.file_id in (select unnest($file_ids))
    and d.start_ms + w.t_ms between $first_ms and $last_ms
