-- Brings data_quality in line with what screening made of the readings of the recordings $ids.
create temp table detector_given as
select distinct
    recording_id,
    file_id,
    row_no
from internal.detector_readings
where
    recording_id between $first_id and $last_id and recording_id in (select unnest($ids))
    and row_no is not null;

delete from internal.rejected as rejected
using detector_given as given
where rejected.file_id = given.file_id and rejected.row_no = given.row_no;

insert into internal.rejected by name
select
    unused.file_id,
    unused.row_no,
    unused.reason,
    unused.t_ms + coalesce(epoch_ms(recordings.start_time), 0) as t_ms,
    0 + unused.x_m * recordings.direction as x_m
from internal.unused_detector_rows as unused
inner join internal.recordings as recordings on unused.recording_id = recordings.recording_id
where unused.recording_id in (select unnest($ids))
order by unused.file_id, unused.row_no;

update internal.recording_files as held
set points = kept.points
from (
    select
        given.recording_id,
        given.file_id,
        count(*) - count(unused.row_no) as points
    from detector_given as given
    left join internal.unused_detector_rows as unused
        on given.file_id = unused.file_id and given.row_no = unused.row_no
    group by given.recording_id, given.file_id
) as kept
where held.recording_id = kept.recording_id and held.file_id = kept.file_id;

drop table detector_given;
