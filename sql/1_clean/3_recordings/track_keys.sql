-- Each new track's ID and recording. IDs follow recording, vehicle and time, not the order of rows.
-- @table staging.track_keys
select
    u.last_track_id + row_number() over (order by r.recording_id, t.vehicle, s.first_ms)
        as track_id,
    r.recording_id,
    t.vehicle,
    t.vehicle_class,
    s.trip_id,
    cast(s.run as integer) as run,
    cast(s.leg as integer) as leg,
    cast(s.points as integer) as points,
    r.direction,
    r.zero_ms
from staging.recording_members as s
inner join staging.trip_faults as t on s.trip_id = t.trip_id
inner join staging.recordings as r on s.island = r.island
cross join staging.rules as u
