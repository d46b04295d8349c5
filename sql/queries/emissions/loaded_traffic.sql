-- The time and distance of the loaded motor vehicles in each bin. Reads `hour_steps`.
select
    steps.recording_id,
    steps.t_bin,
    parts.x_bin,
    steps.local_hour,
    sum(parts.time_s) as time_s,
    greatest(sum(parts.distance_m), 0) as distance_m
from internal.track_bins as parts
inner join internal.track_ends as ends on parts.track_id = ends.track_id
inner join hour_steps as steps
    on ends.recording_id = steps.recording_id and parts.t_bin = steps.t_bin
where ends.vehicle_class is distinct from 'bicycle'
group by all
