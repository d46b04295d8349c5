-- Sets aside the new rows that no day can take: those with no date, and those of a shed day.
insert into internal.rejected by name
select
    w.file_id,
    w.row_no,
    case when d.site is null then 'no date' else 'its day''s points were shed' end as reason,
    w.vehicle,
    w.utc_ms as t_ms,
    w.x_m
from incoming.rows as w
left join (select distinct site, start_ms, end_ms from internal.days where shed) as d  -- noqa
    on w.site = d.site and w.utc_ms >= d.start_ms and w.utc_ms < d.end_ms
where d.site is not null or coalesce(w.utc_ms not between $first_ms and $last_ms, true)
