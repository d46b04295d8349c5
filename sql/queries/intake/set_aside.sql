-- How many rows of each new file were set aside for each reason, and the first of them.
select
    file_id,
    reason,
    count(*) as row_count,
    min(row_no) as first_row_no
from internal.rejected
where file_id >= $first_file_id
group by all
order by all
