-- Vendors' speeds over segments of road.

-- The mean speed over a segment and interval, on a day's own clock and positions.
create table if not exists internal.segment_speeds (
    recording_id integer,
    file_id integer,
    t_ms bigint,
    until_ms bigint,
    from_x_m double,
    to_x_m double,
    speed_mps double
);

-- Every reading that was kept, whether or not its segment is part of a road.
create table if not exists internal.segment_readings (
    file_id integer,
    -- The day that it belongs to, or NULL for a segment that could not be chained.
    recording_id integer,
    site varchar,
    direction integer,
    segment varchar,
    -- The start of its interval, in milliseconds since 1970 in UTC and on the segment's own clock.
    utc_ms bigint,
    local_ms bigint,
    travel_time_s double,
    length_m double,
    -- The vendor's free speed, if the file has one.
    reference_speed_mps double
);
