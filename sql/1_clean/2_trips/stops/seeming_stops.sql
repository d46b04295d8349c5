-- Each time that a vehicle seems to have stopped, and may not have been waiting in traffic.
-- @table staging.seeming_stops
--
-- One that is never seen to move is judged by the direction in which it would be counted.
with seen as (
    select
        'reported' as kind,
        trip_id,
        from_ms,
        to_ms,
        low_x_m,
        high_x_m,
        lane,
        heading,
        true as in_place
    from staging.standstills

    union all

    select
        'silent' as kind,
        trip_id,
        from_ms,
        to_ms,
        low_x_m,
        high_x_m,
        lane,
        heading,
        in_place
    from staging.silences

    union all

    select
        'held' as kind,
        trip_id,
        from_ms,
        to_ms,
        x_m as low_x_m,
        x_m as high_x_m,
        cast(null as integer) as lane,
        heading,
        true as in_place
    from staging.held_positions
    where not is_frozen
),

streams as (
    select
        stream_id,
        case when sum(round(travel_m)) < 0 then -1 else 1 end as heading,
        max(last_ms) as last_ms
    from staging.trip_faults
    group by stream_id
)

select
    row_number() over (order by s.trip_id, s.kind, s.from_ms) as stop_id,
    s.kind,
    s.trip_id,
    t.stream_id,
    s.from_ms,
    s.to_ms,
    s.low_x_m,
    s.high_x_m,
    s.lane,
    coalesce(
        s.heading,
        case when abs(t.travel_m) > u.turn_m and not t.may_turn then sign(t.travel_m) end,
        t.stated_direction,
        m.heading
    ) as heading,
    s.heading is not null as was_driven,
    s.in_place,
    s.to_ms + t.gap_ms >= m.last_ms as outlasts_feed,
    -- A silent vehicle drives on for up to a step after its last fix, and before its next.
    case when s.kind = 'silent' then least(t.own_step_ms, u.long_stop_ms / 4) else 0 end as blur_ms
from seen as s
inner join staging.trip_faults as t on s.trip_id = t.trip_id
inner join streams as m on t.stream_id = m.stream_id
cross join staging.rules as u
