-- Puts the cleaned rows of the chosen days in place of those that were stored, with their account.
create view staging.chosen_rows as
select w.*
from internal.day_rows as w
inner join staging.chosen_days as c on w.site = c.site and w.date = c.date
where w.date between $first_date::date and $last_date::date and not w.borrowed;

delete from internal.rejected as r
using staging.chosen_rows as w
where r.file_id = w.file_id and r.row_no = w.row_no and w.recording_id is null;

delete from internal.recording_files as f
using internal.days as d, staging.chosen_days as c
where
    f.recording_id = d.recording_id and d.site = c.site and d.date = c.date
    and f.file_id in (select s.file_id from staging.files as s);

delete from internal.day_rows as w
using staging.chosen_days as c
where w.site = c.site and w.date = c.date and w.date between $first_date::date and $last_date::date;

insert into internal.day_rows by name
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
    w.direction
from staging.day_input as w
inner join staging.day_verdicts as v on w.file_id = v.file_id and w.row_no = v.row_no
left join internal.days as d on w.site = d.site and w.date = d.date and v.direction = d.direction
where w.row_no > 0 or d.recording_id is not null;

insert into internal.rejected by name
select
    w.file_id,
    w.row_no,
    v.reason,
    w.vehicle,
    w.utc_ms as t_ms,
    w.x_m
from staging.day_input as w
inner join staging.day_verdicts as v on w.file_id = v.file_id and w.row_no = v.row_no
where v.row_no > 0 and v.reason is not null;

insert into internal.recording_files by name
select
    recording_id,
    file_id,
    count(*) as points
from staging.chosen_rows
where recording_id is not null
group by recording_id, file_id;

-- Also where a direction has lost all its rows.
update internal.days as d set stale = true
from staging.chosen_days as c
where d.site = c.site and d.date = c.date;
