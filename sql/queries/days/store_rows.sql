-- Puts the cleaned rows of the chosen days in place of those that were stored, with their account.
create table staging.day_output as
select
    w.site,
    w.date,
    d.recording_id,
    d.recording_id * $tracks_per_day::bigint + v.track_no as track_id,
    w.file_id,
    abs(w.row_no) as row_no,
    w.row_no < 0 as borrowed,
    w.vehicle,
    w.vehicle_class,
    w.utc_ms - w.start_ms as t_ms,
    w.x_m,
    w.lane,
    w.speed_mps,
    w.direction,
    v.reason,
    w.utc_ms
from staging.day_input as w
inner join staging.day_verdicts as v on w.file_id = v.file_id and w.row_no = v.row_no
left join internal.days as d on w.site = d.site and w.date = d.date and v.direction = d.direction
where w.row_no > 0 or d.recording_id is not null
order by track_id, t_ms;

delete from internal.rejected as r
using staging.day_output as w
where
    r.file_id = w.file_id and r.row_no = w.row_no
    and not w.borrowed and w.file_id < $first_new_file_id;

insert into internal.rejected by name
select
    file_id,
    row_no,
    reason,
    vehicle,
    utc_ms as t_ms,
    x_m
from staging.day_output
where recording_id is null;

delete from internal.recording_files as f
using internal.days as d, staging.chosen_days as c
where
    f.recording_id = d.recording_id and d.site = c.site and d.date = c.date
    and f.file_id in (select s.file_id from staging.files as s);

insert into internal.recording_files by name
select
    recording_id,
    file_id,
    count(*) as points
from staging.day_output
where recording_id is not null and not borrowed
group by recording_id, file_id;

delete from internal.day_rows as w
using staging.chosen_days as c
where w.site = c.site and w.date = c.date and w.date between $first_date::date and $last_date::date;

insert into internal.day_rows by name
select * exclude (reason, utc_ms) from staging.day_output;

-- Also where a direction has lost all its rows.
update internal.days as d set stale = true
from staging.chosen_days as c
where d.site = c.site and d.date = c.date;
