-- Notes the highest IDs that this load gave out.
insert into internal.loads
select
    $last_file_id as last_file_id,
    (select max(r.recording_id) from staging.recordings as r) as last_recording_id,
    (select max(k.track_id) from staging.track_keys as k) as last_track_id
