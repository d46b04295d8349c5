-- The days of a file whose stamps cannot be taken as they stand: they are local, or far off.
-- One row per file, road and such day. The offsets are those of staging.wall_days.
-- @table staging.day_repairs
select
    d.file_id,
    d.place,
    d.day,
    w.offset_ms,
    w.later_offset_ms,
    w.from_ms,
    w.to_ms,
    f.day is not null as is_far_off
from staging.file_days as d
left join staging.wall_days as w on d.day = w.day
left join staging.far_dates as f on d.file_id = f.file_id and d.place = f.place and d.day = f.day
where w.day is not null or f.day is not null
