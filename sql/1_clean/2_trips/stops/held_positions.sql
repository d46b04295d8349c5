-- Streaks in which a device repeats its last position although its vehicle seems to drive on.
-- One row per streak. Its first row, at from_ms, is a true fix.
-- @table staging.held_positions
--
-- A vehicle that stops loses time, and pulls away gently. One whose fix froze has lost none, and
-- catches up in one step; or its device goes on stating a speed. Where the trip ends in the streak
-- and no speed is stated, only other vehicles can tell.
with limits as (
    select
        -- No vehicle covers more in a step from rest: by its acceleration, or at most this speed.
        4 as pull_away_mps2,
        5 as noise_m,
        20 as pull_away_mps,
        -- Of the speeds before and after. One repeat doubles the next step.
        1.5 as catch_up_factor,
        0.5 as least_pace_share
),

repeats as (
    select
        s.trip_id,
        s.t_ms,
        s.speed_mps,
        t.last_ms,
        t.has_gaps
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    where t.may_freeze and s.dx_m = 0 and s.dt_ms > 0
),

-- Steps too long for a start from rest.
leaps as (
    select
        s.trip_id,
        s.t_ms - s.dt_ms as from_ms
    from staging.trip_steps as s
    cross join limits as l
    cross join staging.rules as u
    where
        abs(s.dx_m) > u.least_catch_up_m
        and abs(s.dx_m) > least(
            l.noise_m + l.pull_away_mps2 * power(s.dt_ms / 1000, 2) / 2,
            l.pull_away_mps * s.dt_ms / 1000
        )
),

-- Most trips that repeat a position are in a queue, and need no closer look.
suspects as (
    select
        r.trip_id,
        r.t_ms,
        bool_or(p.from_ms is not null) as leaps
    from repeats as r
    left join leaps as p on r.trip_id = p.trip_id and r.t_ms = p.from_ms
    cross join staging.rules as u
    where
        p.from_ms is not null
        or abs(r.speed_mps) >= u.moving_mps
        or r.t_ms = r.last_ms
        or r.has_gaps
    group by r.trip_id, r.t_ms
),

marked as (
    select
        s.trip_id,
        s.t_ms,
        s.x_m,
        t.gap_ms,
        case when s.dx_m = 0 then s.speed_mps end as stated_mps,
        sum(case when s.dx_m = 0 then 0 else 1 end)
            over (partition by s.trip_id order by s.t_ms) as streak
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    where s.trip_id in (select c.trip_id from suspects as c) and coalesce(s.dt_ms > 0, true)
),

streaks as (
    select
        trip_id,
        count(*) as points,
        min(gap_ms) as gap_ms,
        min(t_ms) as from_ms,
        max(t_ms) as to_ms,
        max(x_m) as x_m,
        min(abs(stated_mps)) as stated_mps
    from marked
    group by trip_id, streak
),

exits as (
    select
        *,
        case when lead(from_ms) over trip - to_ms <= gap_ms then lead(from_ms) over trip end
            as next_ms,
        abs(lead(x_m) over trip - x_m) as exit_m,
        sign(x_m - lag(x_m) over trip) as heading
    from streaks
    window trip as (partition by trip_id order by from_ms)
),

paces as (
    select
        *,
        (next_ms - to_ms) / 1000 as exit_s,
        1000 * exit_m / (next_ms - from_ms) as pace_mps,
        lag(1000 * exit_m / (next_ms - from_ms)) over trip as before_mps,
        lead(1000 * exit_m / (next_ms - from_ms)) over trip as after_mps
    from exits
    window trip as (partition by trip_id order by from_ms)
),

judged as (
    select
        p.*,
        coalesce(
            c.leaps
            and p.exit_m > l.catch_up_factor * p.exit_s * greatest(p.before_mps, p.after_mps, 0)
            and p.pace_mps
            >= greatest(u.rest_mps, l.least_pace_share * least(p.before_mps, p.after_mps))
            -- Otherwise the whole streak is wild, its first row too.
            and (p.pace_mps <= u.max_speed_mps or p.points > u.most_wild_points),
            false
        ) as catches_up,
        coalesce(p.stated_mps >= u.moving_mps, false) and (
            p.next_ms is null
            or (p.exit_m > u.least_catch_up_m and p.pace_mps >= l.least_pace_share * p.stated_mps)
        ) as states_motion,
        p.next_ms is null and p.stated_mps is null and p.before_mps >= u.moving_mps as ends_abruptly
    from paces as p
    inner join suspects as c on p.trip_id = c.trip_id and p.to_ms = c.t_ms
    cross join limits as l
    cross join staging.rules as u
)

select
    trip_id,
    from_ms,
    to_ms,
    next_ms,
    x_m,
    heading,
    catches_up or states_motion as is_frozen
from judged
where catches_up or states_motion or ends_abruptly
