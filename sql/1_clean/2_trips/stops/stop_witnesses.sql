-- What other vehicles did beside a seeming stop while it lasted. One row per stop that has any.
-- @inline staging.stop_witnesses
--
-- Only those of its own direction count, and where lanes are known only its own lane can pass it.
with limits as (
    select
        100 as near_m,
        -- Faster than the next lane moves beside a queue.
        8 as passing_mps,
        -- No queue stands this long while others get by, however slowly.
        600000 as lasting_ms,
        -- A day of witnesses is enough, and a wild timestamp makes a silence of a century.
        86400000 as watched_ms,
        -- These only make the search quick: steps are merged into moves, and met in cells.
        10000 as move_ms,
        120000 as cell_ms,
        500 as cell_m
),

stop_times as (
    select
        s.*,
        s.low_x_m - l.near_m as from_x_m,
        s.high_x_m + l.near_m as to_x_m,
        unnest(range(
            cast(floor(s.from_ms / l.cell_ms) as bigint),
            cast(floor(least(s.to_ms, s.from_ms + l.watched_ms) / l.cell_ms) as bigint) + 1
        )) as t_cell
    from staging.seeming_stops as s
    cross join limits as l
    cross join staging.rules as u
    where s.kind = 'held' or s.to_ms - s.from_ms >= u.long_stop_ms
),

stop_cells as (
    select
        s.*,
        unnest(range(
            cast(floor(s.from_x_m / l.cell_m) as bigint),
            cast(floor(s.to_x_m / l.cell_m) as bigint) + 1
        )) as x_cell
    from stop_times as s
    cross join limits as l
),

watched as (
    select
        stream_id,
        t_cell,
        min(from_x_m) as from_x_m,
        max(to_x_m) as to_x_m
    from stop_times
    group by stream_id, t_cell
),

moves as (
    select
        s.trip_id,
        w.stream_id,
        w.t_cell,
        min(s.t_ms - s.dt_ms) as from_ms,
        max(s.t_ms) as to_ms,
        min(least(s.x_m, s.x_m - s.dx_m)) as low_x_m,
        max(greatest(s.x_m, s.x_m - s.dx_m)) as high_x_m,
        sum(round(1000 * s.dx_m)) / 1000 as travel_m,
        min(s.lane) as lane,
        false as is_stop
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    cross join limits as l
    inner join watched as w on t.stream_id = w.stream_id and floor(s.t_ms / l.cell_ms) = w.t_cell
    cross join staging.rules as u
    where
        s.dt_ms between 1 and t.gap_ms
        and abs(s.dx_m) <= u.jump_m + u.max_speed_mps * s.dt_ms / 1000
        and greatest(s.x_m, s.x_m - s.dx_m) >= w.from_x_m
        and least(s.x_m, s.x_m - s.dx_m) <= w.to_x_m
    group by s.trip_id, w.stream_id, w.t_cell, floor(s.t_ms / l.move_ms)

    union all

    select
        trip_id,
        stream_id,
        t_cell,
        from_ms,
        to_ms,
        low_x_m,
        high_x_m,
        0 as travel_m,
        lane,
        true as is_stop
    from stop_times
),

move_cells as (
    select
        m.*,
        unnest(range(
            cast(floor(m.low_x_m / l.cell_m) as bigint),
            cast(floor(m.high_x_m / l.cell_m) as bigint) + 1
        )) as x_cell
    from moves as m
    cross join limits as l
),

encounters as (
    select
        s.stop_id,
        1000 * sum(s.heading * m.travel_m) / sum(m.to_ms - m.from_ms) as speed_mps,
        sum(s.heading * m.travel_m) as travel_m,
        least(max(m.high_x_m) - min(s.low_x_m), min(s.high_x_m) - min(m.low_x_m)) as past_m,
        bool_or(coalesce(m.lane = s.lane, true)) as in_its_lane,
        bool_or(m.is_stop and m.to_ms - m.from_ms >= l.lasting_ms) as is_lasting,
        bool_or(s.to_ms - s.from_ms >= l.lasting_ms) as beside_lasting
    from stop_cells as s
    inner join move_cells as m
        on s.stream_id = m.stream_id and s.t_cell = m.t_cell and s.x_cell = m.x_cell
    cross join limits as l
    where
        s.trip_id <> m.trip_id
        and m.high_x_m >= s.from_x_m
        and m.low_x_m <= s.to_x_m
        -- A pair may share several cells, and is counted in the first.
        and s.x_cell = floor(greatest(m.low_x_m, s.from_x_m) / l.cell_m)
        and case
            when m.is_stop then m.from_ms < s.to_ms and m.to_ms > s.from_ms
            else m.from_ms >= s.from_ms + s.blur_ms and m.to_ms <= s.to_ms - s.blur_ms
        end
    group by s.stop_id, m.trip_id
),

parts as (
    select
        e.stop_id,
        e.speed_mps,
        case
            when e.is_lasting then 'stays'
            when
                e.speed_mps >= l.passing_mps
                or (e.beside_lasting and e.travel_m > 0 and e.past_m > u.still_m)
                then case when e.in_its_lane and e.past_m >= -u.jump_m then 'passes' end
            when e.speed_mps > -l.passing_mps and e.travel_m > -u.still_m then 'waits'
        end as part
    from encounters as e
    cross join limits as l
    cross join staging.rules as u
)

select
    stop_id,
    count(case when part = 'passes' then 1 end) as passing,
    min(case when part = 'passes' then speed_mps end) as least_passing_mps,
    count(case when part = 'waits' then 1 end) as waiting,
    count(case when part = 'stays' then 1 end) as staying
from parts
group by stop_id
