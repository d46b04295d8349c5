-- Every row of the file, at its position along its road.
with positions as (
    select
        fcd.*,
        places.site,
        places.direction,
        places.origin_m + places.direction * fcd.pos_m as x_m
    from fcd
    left join places on fcd.edge = places.edge and fcd.problem is null
),

moves as (
    select
        *,
        edge != lag(edge) over trip as changed_edge,
        direction * (x_m - lag(x_m) over trip) as moved_m,
        (t_ms - lag(t_ms) over trip) / 1000 as dt_s,
        -- The last term allows for speeding up and slowing again between two samples.
        greatest(speed_mps, lag(speed_mps) over trip) * dt_s + dt_s * dt_s as reachable_m
    from positions
    window trip as (partition by vehicle, site, x_m is null order by t_ms, row_no)
),

passes as (
    -- A vehicle that goes round a ring, or takes a short cut, turns up elsewhere on the road.
    -- It then counts as a new vehicle, so that no speed is taken across the jump.
    select
        *,
        1 + count(*) filter (changed_edge and (moved_m < -10 or moved_m > reachable_m + 10))
            over (partition by vehicle, site order by t_ms, row_no) as pass_no
    from moves
)

select
    row_no,
    if(pass_no = 1, vehicle, vehicle || ' pass ' || pass_no) as vehicle,
    t_ms,
    x_m,
    lane,
    vehicle_class,
    site,
    if(edge = '', null, direction) as direction,
    coalesce(
        problem, case when pos_m is not null and x_m is null then 'on a ramp or side road' end
    ) as problem
from passes
