-- The directions in which each day has traffic of its own.
select distinct
    c.site,
    c.date,
    m.direction
from staging.day_members as m
inner join staging.chosen_days as c on m.site = c.site and m.part = c.date::varchar
where not m.stray and m.last_ms >= c.start_ms
