-- Rows of the files $file_ids that were too late for their day, or that are mostly lone points.
select
    f.file,
    r.reason,
    count(*) as row_count
from internal.rejected as r
inner join internal.files as f on r.file_id = f.file_id
where
    r.file_id in (select unnest($file_ids))
    and r.reason in ('its day''s points were shed', 'lone point')
group by f.file_id, f.file, f.rows_read, r.reason
having r.reason != 'lone point' or 2 * count(*) > f.rows_read
order by f.file_id, r.reason
