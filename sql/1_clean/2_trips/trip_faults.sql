-- One vehicle ID in one stream, and which kinds of cleaning its rows need. Most need none.
-- @table staging.trip_faults
with limits as (
    select
        -- A gap is over five usual steps, or ten minutes.
        5 as gap_steps,
        600000 as longest_gap_ms,
        -- Fewer steps say little, so the other vehicles' count then.
        4 as least_steps
),

measured as (
    select
        s.trip_id,
        count(*) as rows_read,
        count(nullif(s.dt_ms, 0)) as steps,
        median(nullif(s.dt_ms, 0)) as own_step_ms,
        min(s.dt_ms) as shortest_ms,
        max(s.dt_ms) as longest_ms,
        bool_or(abs(s.dx_m) > u.jump_m + u.max_speed_mps * s.dt_ms / 1000) as has_jumps,
        sum(case when s.dx_m > 0 then s.dx_m else 0 end) as rise_m,
        sum(case when s.dx_m < 0 then -s.dx_m else 0 end) as fall_m,
        max(abs(s.dx_m)) as longest_m,
        max(s.t_ms) as last_ms,
        max(case when s.dx_m = 0 and s.dt_ms > 0 then s.t_ms end) as held_ms,
        sum(case when abs(s.dx_m) <= u.still_m then s.dt_ms else 0 end) as short_steps_ms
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
        m.last_ms,
        m.rise_m - m.fall_m as travel_m,
        least(m.rise_m, m.fall_m) > u.turn_m as may_turn,
        m.held_ms is not null and (m.longest_m > u.least_catch_up_m or m.held_ms = m.last_ms)
            as may_freeze,
        m.short_steps_ms >= u.long_stop_ms as may_stand,
        coalesce(
            u.max_gap_ms,
            least(
                l.longest_gap_ms,
                l.gap_steps
                * case when m.steps >= l.least_steps then m.own_step_ms else s.step_ms end
            )
        ) as gap_ms
    from measured as m
    inner join described as d on m.trip_id = d.trip_id
    inner join stream_steps as s on d.stream_id = s.stream_id
    cross join limits as l
    cross join staging.rules as u
)

select
    *,
    coalesce(longest_ms > gap_ms, false) as has_gaps
from limited
