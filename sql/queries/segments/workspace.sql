-- Empty tables for one file of segment speeds.
create or replace table staging.segment_rows (
    row_no bigint,
    code varchar,
    stated_ms bigint,
    wall_ms bigint,
    travel_time_s double,
    speed double,
    reference_speed double,
    confidence double,
    problem varchar
);

create or replace table staging.segment_zones (code varchar, site varchar, time_zone varchar);

-- The offsets from UTC around a day. Local times from from_ms to to_ms come twice, or never.
create or replace table staging.wall_days (
    time_zone varchar,
    day bigint,
    offset_ms bigint,
    later_offset_ms bigint,
    from_ms bigint,
    to_ms bigint
)
