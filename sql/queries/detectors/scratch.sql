-- The tables in which one command's detector files wait. They go with its cursor.
set session timezone = 'UTC';

-- One row per row of a file.
create temp table detector_rows (
    file_id integer,
    row_no bigint,
    problem varchar,
    station varchar,
    lane varchar,
    road varchar,
    direction varchar,
    kind varchar,
    recording varchar,
    x_m double,
    lat double,
    lon double,
    -- Since 1970 UTC, or elapsed. A local stamp has wall_ms as well, and that counts.
    stamp_ms bigint,
    wall_ms bigint,
    interval_ms bigint,
    -- The share of it that the source measured.
    observed double,
    lanes struct(lane varchar, flow double, speed_mps double, occupancy double)[]
);

create temp table detector_files (
    file_id integer,
    -- Its stamps mark an interval's end.
    at_end boolean,
    -- Its flows are vehicles in the interval, and not rates.
    counted boolean,
    padded boolean,
    hinted_ms bigint
);

-- What was decided for each row of detector_spots.
create temp table detector_places (
    spot_no integer,
    station varchar,
    lane varchar,
    x_m double,
    -- 1 or -1 as positions rise or fall along travel; NULL if the recording is to say.
    direction integer,
    problem varchar
);

-- The rows of zones.wall_day for the days that local stamps name.
create temp table detector_offsets (
    day bigint,
    offset_ms bigint,
    later_offset_ms bigint,
    from_ms bigint,
    to_ms bigint
);
