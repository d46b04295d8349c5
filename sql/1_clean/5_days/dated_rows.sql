-- The readable rows of the files, each with its site and its time in UTC. NULL there is no clock.
-- @view staging.dated_rows
select
    f.site,
    s.file_id,
    s.row_no,
    case when not s.anonymous then s.vehicle end as vehicle,
    coalesce(
        s.vehicle_class,
        case s.class_code when 1 then 'motorcycle' when 2 then 'car' when 3 then 'truck' end
    ) as vehicle_class,
    case when s.t_ms >= u.least_epoch_ms then s.t_ms else s.start_ms + s.t_ms end as utc_ms,
    s.x_m,
    s.lane,
    s.speed_mps,
    s.direction
from staging.screened_rows as s
inner join staging.file_roads as f on s.file_id = f.file_id and s.place = f.place
cross join staging.rules as u
where s.problem is null
