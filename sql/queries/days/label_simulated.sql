-- Marks the days that the files $file_ids gave rows to.
update internal.recordings set simulated = true
where recording_id in (
    select f.recording_id from internal.recording_files as f
    where f.file_id in (select unnest($file_ids))
)
