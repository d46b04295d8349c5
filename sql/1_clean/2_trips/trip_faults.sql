-- One vehicle ID in one stream, and which kinds of cleaning its rows need. Most need none.
-- @table staging.trip_faults
with measured as (
    select
        s.trip_id,
        count(*) as rows_read,
        count(nullif(s.dt_ms, 0)) as steps,
        median(nullif(s.dt_ms, 0)) as own_step_ms,
        min(s.dt_ms) as shortest_ms,
        max(s.dt_ms) as longest_ms,
        bool_or(abs(s.dx_m) > u.jump_m + u.max_speed_mps * s.dt_ms / 1000) as has_jumps,
        least(
            sum(case when s.dx_m > 0 then s.dx_m else 0 end),
            sum(case when s.dx_m < 0 then -s.dx_m else 0 end)
        ) as reversed_m
    from staging.trip_steps as s
    cross join staging.rules as u
    group by s.trip_id
),

described as (
    select
        trip_id,
        stream_id,
        vehicle,
        min(vehicle_class) as vehicle_class,
        case when min(least_direction) = max(most_direction) then min(least_direction) end
            as stated_direction,
        max(stated_points) as stated_points,
        max(stated_points) > min(least_stated_points) as stated_twice,
        max(leader) as leader,
        min(file_id) as file_id
    from staging.vehicle_trips
    group by trip_id, stream_id, vehicle
),

stream_steps as (
    select
        d.stream_id,
        median(m.own_step_ms) as step_ms
    from measured as m
    inner join described as d on m.trip_id = d.trip_id
    group by d.stream_id
),

limited as (
    select
        d.*,
        m.rows_read,
        m.steps,
        m.own_step_ms,
        m.longest_ms,
        coalesce(m.shortest_ms = 0, false) as has_repeats,
        coalesce(m.has_jumps, false) as has_jumps,
        m.reversed_m > u.turn_m as may_turn,
        -- A gap is over five usual steps. Few steps say little, so the other vehicles' count then.
        coalesce(
            u.max_gap_ms,
            least(600000, 5 * case when m.steps >= 4 then m.own_step_ms else s.step_ms end)
        ) as gap_ms
    from measured as m
    inner join described as d on m.trip_id = d.trip_id
    inner join stream_steps as s on d.stream_id = s.stream_id
    cross join staging.rules as u
)

select
    *,
    has_repeats or has_jumps or may_turn or coalesce(longest_ms > gap_ms, false) as rough
from limited
