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
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    left join staging.repeated_times as r on s.file_id = r.file_id and s.row_no = r.row_no
    left join staging.wild_positions as w on s.file_id = w.file_id and s.row_no = w.row_no
    where t.rough and r.row_no is null and w.row_no is null
    window trip as (partition by s.trip_id order by s.t_ms)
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
                when r.dt_ms > r.gap_ms then 1
                when abs(r.dx_m) > u.jump_m + u.max_speed_mps * r.dt_ms / 1000 then 1
                else 0
            end
        ) over (partition by r.trip_id order by r.t_ms)
        as integer
    ) as run
from remaining as r
cross join staging.rules as u
