-- Every quantity of the paper as a probe's reports give it. One row per track, sampling period and
-- interior report. The columns are those of true_series.
-- @inline internal.probe_quantities
with inverted as (
    select
        m.track_id,
        m.sampling_period_ms,
        m.t_ms,
        m.v_mps,
        m.a_mps2,
        k.rho_jam,
        ptm_method1(m.v_mps, m.a_mps2, k.a, k.b, k.rho_jam, k.relaxation_s) as m1,
        -- With the central speed, Method 2 would be LWR with no deviation at all.
        ptm_method2(
            m.v_back_mps, m.a_mps2, coalesce(m.v_x_per_s, 0), k.a, k.b, k.rho_jam, k.relaxation_s
        ) as m2,
        ptm_method3(m.v_mps, k.a, k.b, k.rho_jam) as m3,
        emission_rate(hc.coefficients, m.v_mps, m.a_mps2) as hc,
        vehicle_power(m.v_mps, m.a_mps2, k.mass_kg, k.grade, k.rolling, k.drag_kg_per_m) as power
    from internal.kinematics as m
    inner join model_constants as k on m.recording_id = k.recording_id
    cross join internal.hc_model as hc
)

select
    track_id,
    sampling_period_ms,
    t_ms,
    v_mps as v,
    a_mps2 as a,
    rho_jam - m1.density_vpm as rho1,
    rho_jam - m2.density_vpm as rho2,
    rho_jam - m3.density_vpm as rho3,
    m1.deviation as q1,
    m2.deviation as q2,
    m3.deviation as q3,
    hc.rate as hc,
    power
from inverted
