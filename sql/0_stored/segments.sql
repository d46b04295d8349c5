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
