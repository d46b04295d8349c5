-- Two rows per track, with the counts and sums that score it: one for its ground truth, and one
-- for plain differences of its raw positions.
-- @inline internal.track_quality
with limits as (
    select
        -8.0::double as min_a_mps2,
        5.0::double as max_a_mps2,
        15.0::double as max_jerk_mps3,
        -- Below this, a speed or a jerk is rounding error about zero, and has no sign.
        1e-6 as zero
),

-- Each point beside those after it, which are NULL past the track's end. Shifted lists are
-- several times quicker than window functions.
neighbours as (
    select
        tracks.track_id,
        tracks.recording_id,
        unnest(truth.x_m) as x_m,
        unnest(truth.x_m[2:tracks.points]) as next_x_m,
        unnest(truth.v_mps) as v_mps,
        unnest(truth.v_mps[2:tracks.points]) as next_v_mps,
        unnest(truth.a_mps2) as a_mps2,
        unnest(truth.jerk_mps3) as jerk_mps3,
        unnest(truth.jerk_mps3[2:tracks.points]) as next_jerk_mps3,
        unnest(tracks.t_ms) as t0,
        unnest(tracks.t_ms[2:tracks.points]) as t1,
        unnest(tracks.t_ms[3:tracks.points]) as t2,
        unnest(tracks.t_ms[4:tracks.points]) as t3,
        unnest(tracks.t_ms[5:tracks.points]) as t4,
        unnest(tracks.x_m) as x0,
        unnest(tracks.x_m[2:tracks.points]) as x1,
        unnest(tracks.x_m[3:tracks.points]) as x2,
        unnest(tracks.x_m[4:tracks.points]) as x3,
        unnest(tracks.x_m[5:tracks.points]) as x4
    from internal.truth_tracks as truth
    inner join internal.tracks as tracks on truth.track_id = tracks.track_id
),

-- Divided differences. Times rise strictly within a track, so no divisor is zero.
raw_speeds as (
    select
        *,
        1000 * (next_x_m - x_m) / (t1 - t0) - (v_mps + next_v_mps) / 2 as mismatch_mps,
        1000 * (x1 - x0) / (t1 - t0) as v0,
        1000 * (x2 - x1) / (t2 - t1) as v1,
        1000 * (x3 - x2) / (t3 - t2) as v2,
        1000 * (x4 - x3) / (t4 - t3) as v3
    from neighbours
),

raw_accelerations as (
    select
        *,
        2000 * (v1 - v0) / (t2 - t0) as a0,
        2000 * (v2 - v1) / (t3 - t1) as a1,
        2000 * (v3 - v2) / (t4 - t2) as a2
    from raw_speeds
),

raw_jerks as (
    select
        *,
        3000 * (a1 - a0) / (t3 - t0) as j0,
        3000 * (a2 - a1) / (t4 - t1) as j1
    from raw_accelerations
),

-- Each list is [ground truth, raw].
scores as (  -- noqa: disable=RF02
    select
        track_id,
        recording_id,
        count(*) as points,
        (max(t0) - min(t0)) / 1000 as duration_s,
        [count(*), count(v0)] as speeds,
        [count(*), count(a0)] as accelerations,
        [count(*), count(j0)] as jerks,
        [
            count(case when v_mps < -zero then 1 end),
            count(case when v0 < -zero then 1 end)
        ] as negative_speeds,
        [
            count(case when a_mps2 not between min_a_mps2 and max_a_mps2 then 1 end),
            count(case when a0 not between min_a_mps2 and max_a_mps2 then 1 end)
        ] as implausible_accelerations,
        [
            count(case when abs(jerk_mps3) > max_jerk_mps3 then 1 end),
            count(case when abs(j0) > max_jerk_mps3 then 1 end)
        ] as implausible_jerks,
        [
            count(case when (jerk_mps3 > zero) <> (next_jerk_mps3 > zero) then 1 end),
            count(case when (j0 > zero) <> (j1 > zero) then 1 end)
        ] as jerk_sign_changes,
        [sum((x_m - x0) * (x_m - x0)), 0] as squared_shift,
        [max(abs(x_m - x0)), 0] as max_shift_m,
        [sum(mismatch_mps * mismatch_mps), 0] as squared_mismatch
    from raw_jerks
    cross join limits
    group by track_id, recording_id
)  -- noqa: enable=RF02

select
    track_id,
    recording_id,
    points,
    duration_s,
    unnest(['denoised', 'raw']) as series,
    unnest(speeds) as speeds,
    unnest(accelerations) as accelerations,
    unnest(jerks) as jerks,
    unnest(negative_speeds) as negative_speeds,
    unnest(implausible_accelerations) as implausible_accelerations,
    unnest(implausible_jerks) as implausible_jerks,
    unnest(jerk_sign_changes) as jerk_sign_changes,
    unnest(squared_shift) as squared_shift,
    unnest(max_shift_m) as max_shift_m,
    unnest(squared_mismatch) as squared_mismatch
from scores
