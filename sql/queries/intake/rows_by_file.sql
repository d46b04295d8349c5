-- How many rows each file has staged.
select
    file_id,
    count(*) as row_count
from staging.rows
group by file_id
