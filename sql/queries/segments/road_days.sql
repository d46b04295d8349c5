-- The roads of the files $file_ids, each with about how many of its days wait to be estimated.
select
    site,
    count(distinct local_ms // 86400000) filter (where recording_id is null) as days
from internal.segment_readings
where file_id in (select unnest($file_ids)) and from_x_m is not null
group by site
order by site
