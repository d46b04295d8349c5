-- Did the second week differ from the first?
-- Put in the dates before and after the works. A change whose interval holds 0 may be chance.
select
    measure,
    mean_before,
    mean_after,
    change_low,
    change_high,
    beyond_scatter,
    site,
    direction
from before_after('2026-03-02', '2026-03-06', '2026-03-09', '2026-03-13')
where day_kind = 'weekday'
order by site, direction, measure
