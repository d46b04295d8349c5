-- The days of each zone on which the file has local times, counted from 1970.
select distinct
    z.time_zone,
    r.wall_ms // 86400000 as day
from staging.segment_rows as r
inner join staging.segment_zones as z on r.code = z.code
where r.wall_ms is not null
