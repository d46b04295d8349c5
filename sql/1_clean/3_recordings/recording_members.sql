-- Each track, and each cell of anonymous reports, with the recording that it falls in.
-- @table staging.recording_members
--
-- A stream breaks into recordings by direction and period, and wherever nothing is seen for a long
-- way or a long time. So a far-off vehicle cannot stretch a recording's bins.
with limits as (
    -- So few reports, beside several times as many, are no recording.
    select 3 as stray_points
),

covered as (
    select
        p.trip_id,
        cast(p.run as bigint) as run,
        cast(p.leg as bigint) as leg,
        p.stream_id,
        p.direction,
        coalesce(r.period, 0) as period,
        p.points,
        p.first_ms,
        p.last_ms,
        p.low_x_m,
        p.high_x_m,
        false as anonymous
    from staging.track_pieces as p
    left join staging.periods_by_vehicle_id as r
        on p.trip_id = r.trip_id and p.run = r.run and p.leg = r.leg
    where not p.lone

    union all

    select
        trip_id,
        cast(run as bigint) as run,
        cast(leg as bigint) as leg,
        stream_id,
        direction,
        0 as period,
        count(*) as points,
        min(t_ms) as first_ms,
        max(t_ms) as last_ms,
        min(x_m) as low_x_m,
        max(x_m) as high_x_m,
        true as anonymous
    from staging.anonymous_rows
    group by trip_id, run, leg, stream_id, direction
),

road_gaps as (
    select
        *,
        low_x_m - max(high_x_m) over (
            partition by stream_id, direction, period order by low_x_m, trip_id, run, leg
            rows between unbounded preceding and 1 preceding
        ) as gap_m
    from covered
),

stretches as (
    select
        g.*,
        sum(case when g.gap_m > u.recording_gap_m then 1 else 0 end)
            over (partition by g.stream_id, g.direction, g.period order by g.low_x_m) as stretch
    from road_gaps as g
    cross join staging.rules as u
),

time_gaps as (
    select
        *,
        first_ms - max(last_ms) over (
            partition by stream_id, direction, period, stretch order by first_ms, trip_id, run, leg
            rows between unbounded preceding and 1 preceding
        ) as gap_ms
    from stretches
),

sessions as (
    select
        g.*,
        sum(case when g.gap_ms > u.recording_gap_ms then 1 else 0 end) over (
            partition by g.stream_id, g.direction, g.period, g.stretch order by g.first_ms
        ) as session
    from time_gaps as g
    cross join staging.rules as u
),

islands as (
    select
        *,
        dense_rank() over (order by stream_id, direction, period, stretch, session) as island,
        sum(points) over (partition by stream_id, direction, period, stretch, session)
            as island_points,
        sum(points) over (partition by stream_id) as stream_points
    from sessions
)

select
    i.trip_id,
    i.run,
    i.leg,
    i.stream_id,
    i.direction,
    i.island,
    i.anonymous,
    i.points,
    i.first_ms,
    i.last_ms,
    i.low_x_m,
    i.high_x_m,
    i.anonymous
    and i.island_points <= l.stray_points
    and l.stray_points * i.island_points < i.stream_points as stray
from islands as i
cross join limits as l
