-- The stretches of a run that follow a U-turn. A leg starts after from_ms and includes to_ms.
-- @table staging.u_turn_legs
--
-- The road is cut into cells of half the turning distance. Two cell changes the same way show a
-- heading, which noise about one cell edge cannot. The turn is the farthest point between headings.
with candidates as (
    select
        r.trip_id,
        r.run,
        r.t_ms,
        r.x_m,
        floor(2 * r.x_m / u.turn_m) as cell
    from staging.unbroken_runs as r
    inner join staging.trip_faults as t on r.trip_id = t.trip_id
    cross join staging.rules as u
    where t.may_turn
),

moves as (
    select
        *,
        cell - lag(cell) over (partition by trip_id, run order by t_ms) as cells
    from candidates
),

changes as (
    select
        *,
        lag(cells) over (partition by trip_id, run order by t_ms) as cells_before
    from moves
    where cells <> 0
),

headings as (
    select
        trip_id,
        run,
        t_ms,
        sign(cells) as heading,
        lag(sign(cells)) over onward as heading_before,
        lag(t_ms) over onward as before_ms
    from changes
    where abs(cells) > 1 or cells * cells_before > 0
    window onward as (partition by trip_id, run order by t_ms)
),

farthest as (
    select
        c.trip_id,
        c.run,
        c.t_ms,
        row_number() over (partition by h.trip_id, h.t_ms order by h.heading * c.x_m, c.t_ms)
            as choice
    from headings as h
    inner join candidates as c
        on h.trip_id = c.trip_id and h.run = c.run and h.before_ms <= c.t_ms and h.t_ms > c.t_ms
    where h.heading <> h.heading_before
)

select
    f.trip_id,
    f.run,
    cast(row_number() over onward as integer) as leg,
    f.t_ms as from_ms,
    coalesce(lead(f.t_ms) over onward, 2 * u.most_ms) as to_ms
from farthest as f
cross join staging.rules as u
where f.choice = 1
window onward as (partition by f.trip_id, f.run order by f.t_ms)
