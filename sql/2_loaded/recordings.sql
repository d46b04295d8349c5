-- One continuous observation of one road and direction.
-- @view recordings
-- @column start_time: UTC time at t_s = 0. NULL where the file has no clock.
-- @column direction: 1, or -1 where the file's positions fall along travel: x_m is their negative.
-- @column simulated: Whether the data come from a simulation.
-- @column vehicles: Number of vehicles. 0 for speed reports that name none.
-- @column points: Number of points, or of speed reports.
-- @column step_s: Usual time between a vehicle's points (s).
-- @column t_min_s: Time of the first point (s).
-- @column t_max_s: Time of the last point (s).
-- @column x_min_m: Least position (m).
-- @column x_max_m: Greatest position (m).
select
    site,
    recording,
    start_time,
    direction,
    traffic,
    simulated,
    vehicles,
    points,
    step_ms / 1000 as step_s,
    t_min_ms / 1000 as t_min_s,
    t_max_ms / 1000 as t_max_s,
    x_min_m,
    x_max_m
from internal.recordings
