-- Rows set aside because they show no part of the traffic: frozen fixes, and parked vehicles.
-- @table staging.idle_rows
with idle as (
    select
        s.trip_id,
        s.file_id,
        s.row_no,
        s.t_ms,
        s.x_m,
        v.verdict
    from staging.trip_steps as s
    inner join staging.stop_verdicts as v on s.trip_id = v.trip_id and s.x_m = v.low_x_m
    where v.verdict = 'frozen fix' and s.t_ms > v.from_ms and s.t_ms <= v.to_ms

    union all

    -- A stop is found by whole minutes, or by its silent part, so it may reach beyond them.
    select
        s.trip_id,
        s.file_id,
        s.row_no,
        s.t_ms,
        s.x_m,
        v.verdict
    from staging.trip_steps as s
    inner join staging.stop_verdicts as v on s.trip_id = v.trip_id
    cross join staging.rules as u
    where
        v.verdict = 'parked'
        and s.t_ms between v.from_ms - u.long_stop_ms and v.to_ms + u.long_stop_ms
        and s.x_m between v.low_x_m - u.jump_m and v.high_x_m + u.jump_m
)

select
    i.trip_id,
    i.file_id,
    i.row_no,
    i.t_ms,
    i.x_m,
    min(i.verdict) as reason
from idle as i
left join staging.repeated_times as r on i.file_id = r.file_id and i.row_no = r.row_no
where r.row_no is null
group by i.trip_id, i.file_id, i.row_no, i.t_ms, i.x_m
