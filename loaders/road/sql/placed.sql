-- Every row of the file, at its position along its road.
with positions as (
    select
        r.* exclude (x_m, site, lane, problem),
        coalesce(p.road, r.site) as site,
        p.origin_m + p.direction * r.x_m as x_m,
        r.lane + coalesce(p.lane_shift, 0) as lane,
        if(p.one_way, p.direction, null) as direction,
        case
            when r.problem is not null or r.x_m is null then r.problem
            when r.link is null then 'on no link'
            when p.link is null then 'on a ramp or side road'
        end as problem
    from held.rows as r
    left join held.places as p
        on
            coalesce(r.site, '') = p.site and r.link = p.link and r.problem is null
            and r.x_m between p.entry_m and p.exit_m
),

moves as (
    select
        *,
        link <> lag(link) over trip as changed_link,
        x_m - lag(x_m) over trip as moved_m,
        (t_ms - lag(t_ms) over trip) / 1000 as dt_s,
        -- The last term allows for speeding up and slowing again between two samples.
        greatest(speed_mps, lag(speed_mps) over trip) * dt_s + dt_s * dt_s as reachable_m
    from positions
    window trip as (
        partition by site, recording, vehicle, x_m is null or t_ms is null order by t_ms, row_no
    )
),

sensed as (
    select
        *,
        moved_m * if(sum(moved_m) filter (not changed_link) over trip < 0, -1, 1) as ahead_m
    from moves
    window trip as (partition by site, recording, vehicle)
),

passes as (
    -- A vehicle that goes round a ring, or takes a short cut, turns up elsewhere on the road.
    -- It then counts as a new vehicle, so that no speed is taken across the jump.
    select
        *,
        1 + count(*) filter (changed_link and (ahead_m < -10 or ahead_m > reachable_m + 10))
            over (partition by site, recording, vehicle order by t_ms, row_no) as pass_no
    from sensed
)

select * replace (if(pass_no = 1, vehicle, vehicle || ' pass ' || pass_no) as vehicle)
from passes
