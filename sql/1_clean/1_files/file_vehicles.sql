-- A vehicle ID's rows in one file, on one road, with one origin of frames.
-- @table staging.file_vehicles
select
    file_id,
    place,
    part,
    origin_ms,
    vehicle,
    anonymous,
    count(*) as rows_read,
    min(t_ms) as first_ms,
    max(t_ms) as last_ms,
    coalesce(
        min(vehicle_class),
        case min(class_code) when 1 then 'motorcycle' when 2 then 'car' when 3 then 'truck' end
    ) as vehicle_class,
    min(direction) as least_direction,
    max(direction) as most_direction,
    min(start_ms) as start_ms,
    min(stated_points) as least_stated_points,
    max(stated_points) as stated_points,
    max(leader) as leader,
    -- NGSIM's numbers for ramps and the shoulder.
    count(case when lane between 7 and 9 then 1 end) as ramp_rows
from staging.screened_rows
where problem is null
group by file_id, place, part, origin_ms, vehicle, anonymous
