-- Long stops of vehicles that go on reporting, their positions blurred by noise. One row per stop.
-- @inline staging.standstills
with limits as (
    -- A queue creeps on. A stop ends within this of where it began.
    select 30 as drift_m
),

minutes as (
    select
        s.trip_id,
        floor(s.t_ms / 60000) as minute,
        min(s.t_ms - coalesce(s.dt_ms, 0)) as from_ms,
        max(s.t_ms) as to_ms,
        min(least(s.x_m, s.x_m - s.dx_m)) as low_x_m,
        max(greatest(s.x_m, s.x_m - s.dx_m)) as high_x_m,
        sum(case when s.dt_ms <= t.gap_ms then round(s.dx_m) else 0 end) as travel_m,
        min(s.lane) as lane
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    where t.may_stand
    group by s.trip_id, floor(s.t_ms / 60000)
),

numbered as (
    select
        m.*,
        m.high_x_m - m.low_x_m <= u.still_m as is_still,
        sum(case when m.high_x_m - m.low_x_m <= u.still_m then 0 else 1 end) over trip as spell,
        lag(m.travel_m) over trip as arrival_m,
        lead(m.travel_m) over trip as departure_m
    from minutes as m
    cross join staging.rules as u
    window trip as (partition by m.trip_id order by m.minute)
),

spells as (
    select
        trip_id,
        min(from_ms) as from_ms,
        max(to_ms) as to_ms,
        min(low_x_m) as low_x_m,
        max(high_x_m) as high_x_m,
        arg_max(low_x_m + high_x_m, minute) / 2 - arg_min(low_x_m + high_x_m, minute) / 2
            as drift_m,
        arg_min(coalesce(arrival_m, 0), minute) + arg_max(coalesce(departure_m, 0), minute)
            as travel_m,
        min(lane) as lane
    from numbered
    where is_still
    group by trip_id, spell
)

select
    s.trip_id,
    s.from_ms,
    s.to_ms,
    s.low_x_m,
    s.high_x_m,
    s.lane,
    case when abs(s.travel_m) > u.still_m then sign(s.travel_m) end as heading
from spells as s
cross join limits as l
cross join staging.rules as u
where s.to_ms - s.from_ms >= u.long_stop_ms and abs(s.drift_m) <= l.drift_m
