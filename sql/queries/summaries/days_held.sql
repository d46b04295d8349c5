-- The days that a daily database holds.
select
    count(distinct date) as days,
    min(date) as first_date,
    max(date) as last_date,
    count(distinct (site, direction)) as roads
from internal.days
