-- The roads in the rows read, and the lanes of the chosen one: to name if a filter leaves no rows.
with seen as (
    select distinct
        site,
        lane,
        coalesce(lower(site) = lower($location), true) as is_chosen
    from staging.rows
)

select
    coalesce(list(distinct site order by site) filter (where site is not null), []) as places,
    coalesce(list(distinct lane order by lane) filter (where lane is not null and is_chosen), [])
        as lanes
from seen
