-- What `load` writes. Everything else in the file is derived from these tables and the settings.
-- Changing them changes the file format: see docs/storage.md.

create table if not exists internal.recordings (
    recording_id integer,
    site varchar,
    recording varchar,
    -- UTC time of t_ms = 0, or NULL where the file has no clock.
    start_time timestamp,
    -- 1, or -1 where the file's positions fall along travel and x_m is mirrored.
    direction integer,
    -- Median time between a vehicle's points; NULL for anonymous reports.
    step_ms integer,
    -- 'complete', 'suspect' (looks like a subset) or 'subset' (declared, or loaded as probes).
    traffic varchar,
    simulated boolean,
    vehicles bigint,
    points bigint,
    t_min_ms bigint,
    t_max_ms bigint,
    x_min_m double,
    x_max_m double
);

-- One row per unbroken run of a vehicle's points, at least two, in strictly rising time.
create table if not exists internal.tracks (
    track_id bigint,
    recording_id integer,
    vehicle varchar,
    -- 'motorcycle', 'car', 'truck', 'bus', 'bicycle' or NULL.
    vehicle_class varchar,
    points integer,
    t_ms bigint[],
    x_m double[],
    lane integer[]
);

-- Speed reports that name no vehicle.
create table if not exists internal.reports (
    recording_id integer,
    t_ms bigint,
    x_m double,
    speed_mps double
);

create table if not exists internal.files (
    file_id integer,
    -- As the user gave it.
    file varchar,
    -- Absolute; NULL for a table in memory.
    path varchar,
    layout varchar,
    -- Of the content after decompression.
    sha256 varchar,
    -- The reading options that were given, as JSON.
    options varchar,
    rows_read bigint
);

create table if not exists internal.recording_files (
    recording_id integer,
    file_id integer,
    points bigint
);

-- Rows set aside, with time and position as the file has them, in milliseconds and metres.
create table if not exists internal.rejected (
    file_id integer,
    row_no bigint,
    reason varchar,
    vehicle varchar,
    t_ms bigint,
    x_m double
);

create table if not exists internal.findings (
    file_id integer,
    -- NULL for the file as a whole.
    recording_id integer,
    -- 'notice', 'warning', or 'dropped' with the number of rows that went with a recording.
    kind varchar,
    message varchar,
    row_count bigint
);

-- One row for each load, with the highest IDs given out so far. An ID is never used twice.
create table if not exists internal.loads (
    last_file_id integer,
    last_recording_id integer,
    last_track_id bigint
);
