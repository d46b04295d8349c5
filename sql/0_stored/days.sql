-- What a database of whole days (`estimate --daily`) keeps, and the local clock of any recording.

-- What later commands need not be told again, such as `time_zone` and `road`.
create table if not exists internal.remembered (
    name varchar,
    content varchar
);

-- One row per recording that is a local day. Its t_ms = 0 is start_ms, the day's first moment.
create table if not exists internal.days (
    recording_id integer,
    site varchar,
    direction integer,
    date date,
    time_zone varchar,
    -- UTC, in milliseconds since 1970. A day has 23 or 25 hours when the clocks change.
    start_ms bigint,
    end_ms bigint,
    -- Its data or settings have changed since it was estimated.
    stale boolean,
    -- Its points are gone (--keep-points), so its results are final.
    shed boolean
);

-- Every readable row of a day's probes, with what cleaning made of it. Rows that were set aside
-- stay too, since the next file may show them to be sound.
create table if not exists internal.day_rows (
    site varchar,
    date date,
    -- NULL for a row that is set aside.
    recording_id integer,
    -- NULL for that, and for a speed report that names no vehicle.
    track_id bigint,
    file_id integer,
    row_no bigint,
    -- A copy from the end of the day before, so that trips and queues have no seam at midnight.
    borrowed boolean,
    vehicle varchar,
    vehicle_class varchar,
    -- Since the day's first moment.
    t_ms integer,
    -- As in the file: not yet mirrored where positions fall along travel.
    x_m double,
    lane integer,
    speed_mps double,
    -- The direction that the file states for the row, if any.
    direction tinyint
);

-- One row per recording with a clock. Local time is UTC plus offset_ms, and from the recording's
-- own time change_ms on, if the clocks change, UTC plus later_offset_ms.
create table if not exists internal.local_clocks (
    recording_id integer,
    time_zone varchar,
    start_ms bigint,
    offset_ms bigint,
    change_ms bigint,
    later_offset_ms bigint
);
