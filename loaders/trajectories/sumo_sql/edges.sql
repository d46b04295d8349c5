-- One row per edge that a vehicle was seen on.
with travel as (
    select
        edge,
        sum(abs(pos_m - pos_before_m)) as travel_m
    from steps
    where edge = edge_before
    group by edge
),

extents as (
    select
        edge,
        max(pos_m) as reach_m,
        -- `distance` is the edge's kilometrage plus `pos`, or minus it where kilometrage falls.
        case when covar_pop(distance_m, pos_m) < 0 then -1 else 1 end as direction,
        median(distance_m - pos_m) as rising_m,
        median(distance_m + pos_m) as falling_m
    from on_lanes
    group by edge
)

select
    extents.edge,
    extents.reach_m,
    coalesce(travel.travel_m, 0) as travel_m,
    coalesce(if(extents.direction = 1, extents.rising_m, extents.falling_m), 0) as kilometrage_m,
    extents.direction
from extents
left join travel on extents.edge = travel.edge
order by extents.edge
