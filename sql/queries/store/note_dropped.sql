-- Keeps account of the rows that go with the recordings $ids.
insert into internal.findings by name
select
    f.file_id,
    'dropped' as kind,
    'dropped with the recording ' || r.recording as message,
    f.points as row_count
from internal.recording_files as f
inner join internal.recordings as r on f.recording_id = r.recording_id
where r.recording_id in (select unnest($ids))
