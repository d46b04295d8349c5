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

delete from internal.recording_files as given
using detector_going as going
where given.recording_id = going.recording_id and given.file_id = going.file_id;

delete from internal.detector_readings
where recording_id in (select unnest($ids));
drop table detector_going;

select file_id
from internal.files
where
    layout like '% detectors'
    and file_id not in (select given.file_id from internal.recording_files as given);
