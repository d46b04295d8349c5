-- How far each quantity, drawn as straight lines between a probe's reports, lies from the truth:
-- the sum of absolute differences (_off) and of absolute true values (_size). One row per track
-- and sampling period.
-- @table internal.track_errors
-- @per track
with reported as (
    select
        motion.track_id,
        list({
            'sampling_period_ms': motion.sampling_period_ms::double,
            't_ms': motion.t_ms::double,
            'v': motion.v_mps,
            'v_back': motion.v_back_mps,
            'a': motion.a_mps2,
            'v_x': coalesce(motion.v_x_per_s, 0),
            'fast': (case when fast.track_id is null then 0 else 1 end)::double
        }) as items
    from internal.kinematics as motion
    left join internal.fast_stretches as fast
        on motion.track_id = fast.track_id and motion.t_ms between fast.from_ms and fast.to_ms
    group by motion.track_id
),

compared as (
    select
        truth.track_id,
        unnest(track_error_sums(
            { 't_ms': truth.t_ms::double[], 'v': truth.v_mps, 'a': truth.a_mps2 },
            reported.items,
            {
                'step_s': ends.step_ms / 1000,
                'a': k.a,
                'b': k.b,
                'rho_jam': k.rho_jam,
                'relaxation_s': k.relaxation_s,
                'mass_kg': k.mass_kg,
                'grade': k.grade,
                'rolling': k.rolling,
                'drag_kg_per_m': k.drag_kg_per_m
            },
            hc.coefficients
        )) as sums
    from internal.truth_tracks as truth
    inner join reported on truth.track_id = reported.track_id
    inner join internal.track_ends as ends on truth.track_id = ends.track_id
    inner join model_constants as k on truth.recording_id = k.recording_id
    cross join internal.hc_model as hc
)

select
    compared.track_id,
    compared.sums.sampling_period_ms::bigint as sampling_period_ms,
    compared.sums.reports::bigint as reports,
    compared.sums.reports3::bigint as reports3,
    compared.sums.bounded1::bigint as bounded1,
    compared.sums.bounded2::bigint as bounded2,
    compared.sums.bounded3::bigint as bounded3,
    compared.sums.bounded_hc::bigint as bounded_hc,
    compared.sums.v_off,
    compared.sums.v_size,
    compared.sums.a_off,
    compared.sums.a_size,
    compared.sums.rho1_off,
    compared.sums.rho1_size,
    compared.sums.rho2_off,
    compared.sums.rho2_size,
    compared.sums.rho3_off,
    compared.sums.rho3_size,
    compared.sums.q1_off,
    compared.sums.q1_size,
    compared.sums.q2_off,
    compared.sums.q2_size,
    compared.sums.q3_off,
    compared.sums.q3_size,
    compared.sums.hc_off,
    compared.sums.hc_size,
    compared.sums.power_off,
    compared.sums.power_size
from compared
