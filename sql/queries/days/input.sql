-- All rows of the days in staging.chosen_days, stored or new, and the last of the day before.
-- Those are borrowed, and get the negative of their row number, since each row must have its own.
with pooled as (
    select
        d.site,
        d.date,
        w.file_id,
        w.row_no,
        w.vehicle,
        w.vehicle_class,
        w.t_ms + case when w.date = d.date then d.start_ms else d.day_before_ms end as utc_ms,
        w.x_m,
        w.lane,
        w.speed_mps,
        w.direction,
        d.start_ms
    from internal.day_rows as w
    inner join staging.chosen_days as d on w.site = d.site and w.date in (d.date, d.date - 1)
    where
        w.date between $first_date::date - 1 and $last_date::date
        and (w.date >= $first_date::date or w.t_ms >= $shortest_day_ms - $borrowed_ms)
        and w.file_id < $first_new_file_id and not w.borrowed
    union all
    select
        d.site,
        d.date,
        w.file_id,
        w.row_no,
        w.vehicle,
        w.vehicle_class,
        w.utc_ms,
        w.x_m,
        w.lane,
        w.speed_mps,
        w.direction,
        d.start_ms
    from incoming.rows as w
    inner join staging.chosen_days as d
        on w.site = d.site and w.utc_ms >= d.start_ms - $borrowed_ms and w.utc_ms < d.end_ms
    where w.utc_ms >= $first_ms - $borrowed_ms and w.utc_ms < $last_ms
)

select * replace (case when utc_ms < start_ms then -row_no else row_no end as row_no)
from pooled
where utc_ms >= start_ms - $borrowed_ms
