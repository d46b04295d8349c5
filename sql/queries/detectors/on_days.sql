-- The day of $site that each row falls on, as detector_homes.
create temp table detector_homes as
select
    timed.file_id,
    timed.row_no,
    days.recording_id,
    days.direction,
    days.start_ms,
    true as counts,
    case when days.shed then 'its day''s points were shed' end as problem
from detector_timed as timed
inner join internal.days as days
    on
        timed.direction = days.direction
        and timed.t_ms >= days.start_ms and timed.t_ms < days.end_ms
where days.site = $site and timed.problem is null
