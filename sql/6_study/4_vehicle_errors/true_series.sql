-- The caller's `tracks` (rows of truth_tracks), with a list of each quantity of the paper.
-- rho1 to rho3 are the paper's rho-hat (jam density less density), and q1 to q3 its deviation.
-- @inline internal.true_series
with inverted as (
    select
        tracks.*,
        ptm_method1_along(tracks.v_mps, tracks.a_mps2, k.a, k.b, k.rho_jam, k.relaxation_s) as m1,
        ptm_method2_along(
            tracks.v_mps, tracks.a_mps2, ends.step_ms / 1000, k.a, k.b, k.rho_jam, k.relaxation_s
        ) as m2,
        ptm_method3_along(tracks.v_mps, k.a, k.b, k.rho_jam) as m3,
        emission_rate_along(hc.coefficients, tracks.v_mps, tracks.a_mps2) as hc,
        vehicle_power_along(
            tracks.v_mps, tracks.a_mps2, k.mass_kg, k.grade, k.rolling, k.drag_kg_per_m
        ) as power
    from tracks
    inner join internal.track_ends as ends on tracks.track_id = ends.track_id
    inner join model_constants as k on tracks.recording_id = k.recording_id
    cross join internal.hc_model as hc
)

select
    *,
    v_mps as v,
    a_mps2 as a,
    m1.rho_hat as rho1,
    m2.rho_hat as rho2,
    m3.rho_hat as rho3,
    m1.deviation as q1,
    m2.deviation as q2,
    m3.deviation as q3
from inverted
