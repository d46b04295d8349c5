-- A row if most rows of one of the files $file_ids are at places that their vehicle cannot be.
select f.file_id
from internal.rejected as r
inner join internal.files as f on r.file_id = f.file_id
where
    r.file_id in (select unnest($file_ids))
    and r.reason in ('wild position', 'conflicting position')
group by f.file_id, f.rows_read
having 2 * count(*) > f.rows_read
