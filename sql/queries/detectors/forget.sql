-- Takes their detector files from the recordings $ids. A file that others still use stays, and
-- counts these rows as dropped.
create temp table detector_going as
select
    given.*,
    recordings.recording
from internal.recording_files as given
inner join internal.files as files on given.file_id = files.file_id
inner join internal.recordings as recordings on given.recording_id = recordings.recording_id
where files.layout like '% detectors' and given.recording_id in (select unnest($ids));

insert into internal.findings by name
select
    file_id,
    'dropped' as kind,
    'dropped when ' || recording || ' was estimated again' as message,
    points as row_count
from detector_going;

delete from internal.recording_files
where (recording_id, file_id) in (select (going.recording_id, going.file_id) from detector_going as going);  -- noqa: LT05
delete from internal.detector_readings
where recording_id in (select unnest($ids));
drop table detector_going;

select file_id
from internal.files
where
    layout like '% detectors'
    and file_id not in (select given.file_id from internal.recording_files as given);
