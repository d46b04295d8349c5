-- Rows set aside because no vehicle could have got there and back.
-- @table staging.wild_positions
--
-- Jumps cut a trip into fragments. A short one is wild if the trip joins up without it, or if it
-- is a small part of the trip. Other jumps, as on a ring road, only start a new track.
with candidates as (
    select s.*
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    left join staging.repeated_times as r on s.file_id = r.file_id and s.row_no = r.row_no
    left join staging.idle_rows as i on s.file_id = i.file_id and s.row_no = i.row_no
    where t.has_jumps and r.row_no is null and i.row_no is null
),

marked as (
    select
        c.*,
        abs(c.x_m - lag(c.x_m) over trip)
        > u.jump_m + u.max_speed_mps * (c.t_ms - lag(c.t_ms) over trip) / 1000 as jumped
    from candidates as c
    cross join staging.rules as u
    window trip as (partition by c.trip_id order by c.t_ms)
),

numbered as (
    select
        *,
        sum(case when jumped then 1 else 0 end) over (partition by trip_id order by t_ms)
            as fragment
    from marked
),

fragments as (
    select
        trip_id,
        fragment,
        count(*) as points,
        min(t_ms) as first_ms,
        max(t_ms) as last_ms,
        arg_min(x_m, t_ms) as first_x_m,
        arg_max(x_m, t_ms) as last_x_m
    from numbered
    group by trip_id, fragment
),

judged as (
    select
        f.trip_id,
        f.fragment,
        f.points,
        abs(lead(f.first_x_m) over trip - lag(f.last_x_m) over trip)
        <= u.jump_m
        + u.max_speed_mps * (lead(f.first_ms) over trip - lag(f.last_ms) over trip) / 1000
        and f.points <= lag(f.points) over trip + lead(f.points) over trip as bypassed,
        2 * f.points <= max(f.points) over (partition by f.trip_id) as minor
    from fragments as f
    cross join staging.rules as u
    window trip as (partition by f.trip_id order by f.fragment)
)

select
    n.trip_id,
    n.file_id,
    n.row_no,
    n.t_ms,
    n.x_m,
    'wild position' as reason
from numbered as n
inner join judged as j on n.trip_id = j.trip_id and n.fragment = j.fragment
cross join staging.rules as u
where j.points <= u.most_wild_points and (j.bypassed or j.minor)
