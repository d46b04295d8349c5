-- The time and distance of the motor vehicles in each bin of an estimate. Reads `hour_steps`.
select
    bins.recording_id,
    bins.t_bin,
    bins.x_bin,
    steps.local_hour,
    (fleets.car_share + fleets.truck_share) * bins.vehicles * steps.duration_s as time_s,
    time_s * bins.speed_mps as distance_m
from internal.moves_field as bins
inner join hour_steps as steps
    on bins.recording_id = steps.recording_id and bins.t_bin = steps.t_bin
inner join internal.moves_fleet as fleets on bins.recording_id = fleets.recording_id
