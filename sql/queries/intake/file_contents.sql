-- Each file's number of vehicles, and the middle one of the days that its clock shows.
select
    v.file_id,
    count(distinct v.vehicle) as vehicles,
    quantile_disc(floor(v.first_ms / 86400000)::bigint, 0.5) filter (where not c.by_frame) as day
from staging.file_vehicles as v
inner join staging.file_clocks as c on v.file_id = c.file_id and v.place = c.place
group by v.file_id
