-- Why rows of the files from $first_id on were not stored, the commonest reason of each file first.
select
    rejected.file_id,
    rejected.reason,
    count(*) as row_count,
    min(rejected.row_no) as first_row
from internal.rejected as rejected
where rejected.file_id >= $first_id
group by rejected.file_id, rejected.reason
order by rejected.file_id asc, row_count desc, rejected.reason asc
