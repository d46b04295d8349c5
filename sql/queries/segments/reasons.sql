-- Why rows are set aside, the commonest reason first, each with one of their codes.
select
    reason,
    count(*) as row_count,
    min(code) as code
from staging.settled_rows
where reason is not null
group by reason
order by row_count desc, reason asc
