-- Stores the rows of the file $file_id, so that each is either kept or set aside.
insert into internal.rejected by name
select
    $file_id as file_id,
    row_no,
    reason,
    code as vehicle,
    utc_ms as t_ms,
    from_x_m as x_m
from staging.settled_rows
where reason is not null
order by row_no;

insert into internal.segment_readings by name
select
    $file_id as file_id,
    site,
    1 as direction,
    code as segment,
    utc_ms,
    until_ms,
    local_ms,
    from_x_m,
    length_m,
    travel_time_s,
    case when speed_mps <= $fastest_mps then speed_mps end as speed_mps,
    reference_speed_mps
from staging.settled_rows
where reason is null
order by site, utc_ms, code
