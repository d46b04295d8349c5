-- The directions in which each day has traffic of its own.
select distinct
    w.site,
    w.date,
    v.direction
from staging.day_input as w
inner join staging.day_verdicts as v on w.file_id = v.file_id and w.row_no = v.row_no
where w.row_no > 0 and v.direction is not null
