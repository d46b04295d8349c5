-- Gives the recordings of these names in an export what it says of them. A NULL traffic is kept.
update staging.recordings
set
    simulated = simulated or $simulated,
    traffic = coalesce($traffic, traffic),
    sign_of_subset = coalesce(sign_of_subset, 'as it did before it was exported')
where
    island in (
        select m.island
        from staging.recording_members as m
        inner join staging.road_streams as s on m.stream_id = s.stream_id
        where list_contains($names, s.part)
    )
