-- Where the rows of staging.dated_rows wait until their day is cleaned.
create table incoming.rows (
    site varchar,
    file_id integer,
    row_no bigint,
    vehicle varchar,
    vehicle_class varchar,
    utc_ms bigint,
    x_m double,
    lane integer,
    speed_mps double,
    direction tinyint
)
