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
    -- The day that it belongs to, or NULL if it counts for reliability alone.
    recording_id integer,
    site varchar,
    direction integer,
    segment varchar,
    -- The start of its interval, in milliseconds since 1970 in UTC and on the segment's own clock.
    utc_ms bigint,
    local_ms bigint,
    -- Its end, in UTC.
    until_ms bigint,
    -- NULL for a segment that could not be chained.
    from_x_m double,
    length_m double,
    travel_time_s double,
    -- NULL if it is too fast to be true.
    speed_mps double,
    -- The vendor's free speed, if the file has one.
    reference_speed_mps double
);

-- The vendor's table, as --segments gave it. One row per segment and version.
create table if not exists internal.segments (
    code varchar,
    -- UTC, in milliseconds since 1970. It holds until the code's next version.
    active_from_ms bigint,
    road varchar,
    heading varchar,
    road_order double,
    length_m double,
    time_zone varchar,
    start_lat double,
    start_lon double,
    end_lat double,
    end_lon double,
    -- Whether its table has a column for the order.
    ordered boolean,
    active_until_ms bigint,
    site varchar,
    -- Where it begins along the site's road. NULL if it could not be chained.
    from_x_m double
);
