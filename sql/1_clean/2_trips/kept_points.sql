-- Every row that survived cleaning, with the piece of its trip that it belongs to.
-- @inline staging.kept_points
select
    s.trip_id,
    0 as run,
    0 as leg,
    s.file_id,
    s.row_no,
    s.t_ms,
    s.x_m,
    s.lane
from staging.trip_steps as s
left join staging.rough_trips as t on s.trip_id = t.trip_id
where t.trip_id is null

union all

select
    r.trip_id,
    r.run,
    coalesce(l.leg, 0) as leg,
    r.file_id,
    r.row_no,
    r.t_ms,
    r.x_m,
    r.lane
from staging.unbroken_runs as r
left join staging.u_turn_legs as l
    on r.trip_id = l.trip_id and r.run = l.run and r.t_ms > l.from_ms and r.t_ms <= l.to_ms
