-- The head of a queue wanders a little. Reads the caller's `sightings` (road, x_m, weight, ...),
-- and adds `place_x_m`: the weightiest position near each, or the weightiest near that one in turn.
-- @inline internal.same_places
with positions as (
    select
        road,
        x_m,
        sum(weight) as weight
    from sightings
    group by road, x_m
),

-- Of equals, the one furthest downstream.
ranked as (
    select
        road,
        x_m,
        row_number() over (partition by road order by weight desc, x_m desc) as standing
    from positions
),

drawn as (
    select
        own.road,
        own.x_m,
        arg_min(near.x_m, near.standing) as place_x_m
    from ranked as own
    cross join internal.corridor_rules as rules
    inner join ranked as near
        on own.road = near.road and abs(own.x_m - near.x_m) <= rules.same_place_m
    group by own.road, own.x_m
)

select
    sightings.*,
    again.place_x_m
from sightings
inner join drawn on sightings.road = drawn.road and sightings.x_m = drawn.x_m
inner join drawn as again on drawn.road = again.road and drawn.place_x_m = again.x_m
