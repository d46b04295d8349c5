-- Gaps in which a vehicle hardly moved, as when its device reports only while it drives, or every
-- so many metres. One row per gap.
-- @inline staging.silences
with limits as (
    select
        -- Of the longer of the steps before and after.
        1.5 as step_factor,
        -- Under an hour, which a change of the clocks looks like.
        3300000 as longest_ms
),

steps as (
    select
        s.*,
        t.gap_ms,
        lag(s.dx_m) over trip as before_m,
        lead(s.dx_m) over trip as after_m,
        sum(case when s.dt_ms <= t.gap_ms then round(1000 * s.dx_m) end)
            over (partition by s.trip_id) as seen_travel_mm
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    inner join staging.road_streams as m on t.stream_id = m.stream_id
    -- NGSIM's cameras see standing vehicles too. A gap there is the ID's next period.
    where t.has_gaps and s.dt_ms > 0 and not m.numbered
    window trip as (partition by s.trip_id order by s.t_ms)
),

measured as (
    select
        s.*,
        abs(s.dx_m) <= l.step_factor * greatest(abs(s.before_m), abs(s.after_m)) as within_a_step,
        case
            when abs(s.before_m + s.after_m) > u.still_m then sign(s.before_m + s.after_m)
            else nullif(sign(s.seen_travel_mm), 0)
        end as heading,
        least(s.before_m, s.after_m) < -u.jump_m / 2
        and greatest(s.before_m, s.after_m) > u.jump_m / 2 as turns
    from steps as s
    cross join limits as l
    cross join staging.rules as u
    where s.dt_ms > s.gap_ms and s.dt_ms <= l.longest_ms and s.before_m + s.after_m is not null
)

select
    m.trip_id,
    m.t_ms - m.dt_ms as from_ms,
    m.t_ms as to_ms,
    least(m.x_m, m.x_m - m.dx_m) as low_x_m,
    greatest(m.x_m, m.x_m - m.dx_m) as high_x_m,
    m.lane,
    m.heading,
    m.within_a_step or abs(m.dx_m) <= u.still_m as in_place
from measured as m
cross join staging.rules as u
where
    not m.turns
    -- Further back than noise, it has begun another trip.
    and coalesce(m.heading * m.dx_m > -u.still_m / 2, true)
    and (m.within_a_step or 1000 * abs(m.dx_m) <= u.rest_mps * m.dt_ms)
