-- Sums of Method 1's deviation from equilibrium, from the ground truth. One row per track and bin.
-- @table internal.track_deviations
-- @per track
with inverted as (
    select
        tracks.track_id,
        tracks.recording_id,
        tracks.t_ms,
        tracks.x_m,
        ptm_method1_along(tracks.v_mps, tracks.a_mps2, k.a, k.b, k.rho_jam, k.relaxation_s) as m1
    from internal.truth_tracks as tracks
    inner join model_constants as k on tracks.recording_id = k.recording_id
),

samples as (
    select
        track_id,
        recording_id,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(m1.deviation) as deviation
    from inverted
)

select
    track_id,
    recording_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    count(deviation) as points,
    sum(deviation) as deviation,
    sum(abs(deviation)) as abs_deviation
from internal.binned_samples
group by track_id, recording_id, t_bin, x_bin
