-- Speed, acceleration and speed gradient from three reports in a row (the paper's section 2).
-- One row per track, sampling period and interior report.
-- @inline internal.kinematics
with one_sided as (
    select
        *,
        back_ms / 1000 as back_s,
        ahead_ms / 1000 as ahead_s,
        1000 * back_m / back_ms as v_back_mps,
        1000 * ahead_m / ahead_ms as v_ahead_mps
    from internal.probe_samples
    where back_ms is not null and ahead_ms is not null
)

select
    track_id,
    recording_id,
    sampling_period_ms,
    t_ms,
    x_m,
    v_back_mps,
    v_ahead_mps,
    -- The slope and curvature of the parabola through the three reports. With even steps these
    -- are the usual central differences.
    (v_back_mps * ahead_s + v_ahead_mps * back_s) / (back_s + ahead_s) as v_mps,
    2 * (v_ahead_mps - v_back_mps) / (back_s + ahead_s) as a_mps2,
    2 * (v_ahead_mps - v_back_mps) / nullif(back_m + ahead_m, 0) as v_x_per_s
from one_sided
