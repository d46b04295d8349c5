-- The new rows of internal.recording_files: how many points each file gave to each recording.
-- @table staging.recording_files
with given as (
    select
        trip_id,
        run,
        leg,
        file_id,
        points
    from staging.track_piece_files

    union all

    select
        trip_id,
        run,
        leg,
        file_id,
        1 as points
    from staging.anonymous_rows
)

select
    r.recording_id,
    g.file_id,
    cast(sum(g.points) as bigint) as points
from given as g
inner join staging.recording_members as s
    on g.trip_id = s.trip_id and g.run = s.run and g.leg = s.leg
inner join staging.recordings as r on s.island = r.island
group by r.recording_id, g.file_id
