-- The pieces of road on which a recording of all the traffic has lost track of much of it.
-- @table internal.blind_stretches
with spans as (
    select ends.*
    from internal.track_ends as ends
    inner join internal.recordings as recordings on ends.recording_id = recordings.recording_id
    where recordings.traffic = 'complete'
)

select * from internal.coverage_dips
