-- The readings of the files $file_ids on the roads $sites that belong to no day yet.
select *
from internal.segment_readings
where
    file_id in (select unnest($file_ids)) and site in (select unnest($sites))
    and recording_id is null and from_x_m is not null and speed_mps is not null
