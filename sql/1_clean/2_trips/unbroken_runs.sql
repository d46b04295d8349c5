-- The remaining rows of trips that need cleaning, numbered by unbroken run.
-- @table staging.unbroken_runs
with remaining as (
    select
        s.trip_id,
        s.file_id,
        s.row_no,
        s.t_ms,
        s.x_m,
        s.lane,
        t.gap_ms,
        s.t_ms - lag(s.t_ms) over trip as dt_ms,
        s.x_m - lag(s.x_m) over trip as dx_m
    from staging.trip_steps as s
    inner join staging.rough_trips as t on s.trip_id = t.trip_id
    left join staging.repeated_times as r on s.file_id = r.file_id and s.row_no = r.row_no
    left join staging.idle_rows as i on s.file_id = i.file_id and s.row_no = i.row_no
    left join staging.wild_positions as w on s.file_id = w.file_id and s.row_no = w.row_no
    where r.row_no is null and i.row_no is null and w.row_no is null
    window trip as (partition by s.trip_id order by s.t_ms)
),

bridges as (
    select
        trip_id,
        bridged_ms,
        min(from_ms) as from_ms
    from staging.stop_verdicts
    where bridged_ms is not null
    group by trip_id, bridged_ms
),

departures as (
    select distinct
        r.trip_id,
        r.t_ms
    from remaining as r
    inner join staging.stop_verdicts as v on r.trip_id = v.trip_id
    where v.verdict = 'parked' and r.t_ms > v.from_ms and r.t_ms - r.dt_ms < v.to_ms
)

select
    r.trip_id,
    r.file_id,
    r.row_no,
    r.t_ms,
    r.x_m,
    r.lane,
    cast(
        sum(
            case
                when d.t_ms is not null then 1
                when r.dt_ms > greatest(r.gap_ms, b.bridged_ms - b.from_ms) then 1
                when abs(r.dx_m) > u.jump_m + u.max_speed_mps * r.dt_ms / 1000 then 1
                else 0
            end
        ) over (partition by r.trip_id order by r.t_ms)
        as integer
    ) as run
from remaining as r
left join bridges as b on r.trip_id = b.trip_id and r.t_ms = b.bridged_ms
left join departures as d on r.trip_id = d.trip_id and r.t_ms = d.t_ms
cross join staging.rules as u
