-- One row per point of a vehicle, denoised. Every error is measured against these values.
-- @view ground_truth
-- @column x_m: Denoised position along the road, rising with travel (m).
-- @column jerk_mps3: Jerk, the rate of change of acceleration (m/s³).
with truth_points as (
    select
        recording_id,
        vehicle,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(v_mps) as v_mps,
        unnest(a_mps2) as a_mps2,
        unnest(jerk_mps3) as jerk_mps3
    from internal.truth_tracks
)

select
    recordings.recording,
    truth_points.vehicle,
    truth_points.t_ms / 1000 as t_s,
    truth_points.x_m,
    truth_points.v_mps,
    truth_points.a_mps2,
    truth_points.jerk_mps3
from truth_points
inner join internal.recordings as recordings on truth_points.recording_id = recordings.recording_id
