-- Speed and acceleration at each report of the probes given to `estimate`.
-- One row per report, but for a track's first and last.
--
-- The paper's estimators and corrections are made for three-point differences. These amplify noise
-- in positions, so all other estimators, and reports under half a second apart, are denoised.
-- @inline internal.estimate_motion
with fixes as (
    select
        tracks.track_id,
        tracks.recording_id,
        inputs.period_s < 0.5 or inputs.estimator not in ('ptm1', 'ptm2', 'lwr') as denoised,
        unnest(tracks.t_ms) as t_ms,
        unnest(tracks.x_m) as x_m,
        unnest(tracks.v_mps) as v_mps,
        unnest(tracks.a_mps2) as a_mps2
    from internal.truth_tracks as tracks
    inner join internal.estimate_inputs as inputs on tracks.recording_id = inputs.recording_id
),

steps as (
    select
        *,
        (t_ms - lag(t_ms) over trip) / 1000 as back_s,
        (lead(t_ms) over trip - t_ms) / 1000 as ahead_s,
        x_m - lag(x_m) over trip as back_m,
        lead(x_m) over trip - x_m as ahead_m
    from fixes
    window trip as (partition by track_id order by t_ms)
),

differences as (
    select
        track_id,
        recording_id,
        t_ms,
        x_m,
        back_m / back_s as v_back_mps,
        case
            when denoised then v_mps
            else (back_m / back_s * ahead_s + ahead_m / ahead_s * back_s) / (back_s + ahead_s)
        end as v_mps,
        case
            when denoised then a_mps2
            else 2 * (ahead_m / ahead_s - back_m / back_s) / (back_s + ahead_s)
        end as a_mps2,
        (back_m + ahead_m) / (back_s + ahead_s) as mean_mps
    from steps
    where back_s is not null and ahead_s is not null
)

select
    track_id,
    recording_id,
    t_ms,
    x_m,
    v_back_mps,
    v_mps,
    a_mps2,
    coalesce(a_mps2 / nullif(mean_mps, 0), 0) as v_x_per_s
from differences
