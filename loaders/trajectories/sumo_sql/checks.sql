-- Whether there are vehicles at all, and whether positions restart where no edge is named.
with unnamed as (
    select min(pos_m - pos_before_m) < -10 and max(pos_m - pos_before_m) > 0 as goes_both_ways
    from steps
    where edge = ''
    group by vehicle
)

select
    (select bool_or(fcd.problem is null) from fcd) as has_vehicles,
    bool_or(goes_both_ways) as restarts
from unnamed
