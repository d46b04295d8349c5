-- A day's rows, as the cleaning of trips reads them. Each day is a part of its own.
-- @view staging.day_screened_rows
-- @replaces staging.screened_rows
--
-- What needed the file was done when it was read. So a day is cleaned in the same way however its
-- rows were split into files.
select
    file_id,
    row_no,
    site as place,
    cast(date as varchar) as part,
    cast(-1 as bigint) as origin_ms,
    coalesce(vehicle, '') as vehicle,
    utc_ms as t_ms,
    x_m,
    lane,
    speed_mps,
    vehicle_class,
    cast(null as tinyint) as class_code,
    direction,
    cast(null as bigint) as start_ms,
    cast(null as integer) as stated_points,
    cast(null as integer) as leader,
    vehicle is null as anonymous,
    cast(null as varchar) as problem
from staging.day_input
