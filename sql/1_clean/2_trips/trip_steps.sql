-- Each usable row, with the step from the row before it in its trip. This is the one large sort.
-- @table staging.trip_steps
with owned as (
    select
        m.trip_id,
        s.file_id,
        s.row_no,
        s.t_ms,
        s.x_m,
        s.lane,
        cast(s.speed_mps as float) as speed_mps
    from staging.screened_rows as s
    inner join staging.vehicle_trips as m
        on
            s.file_id = m.file_id
            and s.place = m.place
            and s.part = m.part
            and s.origin_ms = m.origin_ms
            and s.vehicle = m.vehicle
    where s.problem is null and not s.anonymous
)

select
    *,
    t_ms - lag(t_ms) over trip as dt_ms,
    x_m - lag(x_m) over trip as dx_m
from owned
window trip as (partition by trip_id order by t_ms, x_m)
