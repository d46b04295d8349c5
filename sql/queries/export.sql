-- What `probewave export` writes: every point, under names that carry their units.
select
    points.site,
    points.recording,
    recordings.start_time,
    points.vehicle,
    points.vehicle_class,
    points.t_s,
    points.x_m,
    points.lane
from points
inner join recordings on points.recording = recordings.recording
