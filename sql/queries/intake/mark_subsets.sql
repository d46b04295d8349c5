-- A recording is a subset of the traffic if one of its files says that it is a sample.
update staging.recordings
set traffic = 'subset'
where
    island in (
        select m.island
        from staging.recording_members as m
        inner join staging.vehicle_trips as t on m.trip_id = t.trip_id
        where list_contains($file_ids, t.file_id)
    )
