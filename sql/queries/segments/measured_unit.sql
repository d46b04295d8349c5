-- The unit of the file's speeds in m/s, going by its travel times and the segments' lengths.
select median(length_m / travel_time_s / speed)
from staging.judged_rows
where reason is null
