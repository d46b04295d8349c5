-- How far each quantity, drawn as straight lines between a probe's reports, lies from the truth:
-- the sum of absolute differences (_off) and of absolute true values (_size). One row per track
-- and sampling period.
-- @table internal.track_errors
-- @per track
with reports as (
    select
        probe.*,
        case when fast.track_id is not null then probe.rho3 end as scored_rho3,
        case when fast.track_id is not null then probe.q3 end as scored_q3
    from internal.probe_quantities as probe
    left join internal.fast_stretches as fast
        on probe.track_id = fast.track_id and probe.t_ms between fast.from_ms and fast.to_ms
),

reported as (
    select
        track_id,
        list({
            'sampling_period_ms': sampling_period_ms::double,
            't_ms': t_ms::double,
            'v': v,
            'a': a,
            'rho1': rho1,
            'rho2': rho2,
            'rho3': scored_rho3,
            'q1': q1,
            'q2': q2,
            'q3': scored_q3,
            'hc': hc,
            'power': power
        }) as items
    from reports
    group by track_id
),

tracks as (
    select
        truth.*,
        reported.items
    from internal.truth_tracks as truth
    inner join reported on truth.track_id = reported.track_id
),

compared as (
    select
        truth.track_id,
        unnest(interpolation_gaps(
            {
                't_ms': truth.t_ms::double[],
                'v': truth.v,
                'a': truth.a,
                'rho1': truth.rho1,
                'rho2': truth.rho2,
                'rho3': truth.rho3,
                'q1': truth.q1,
                'q2': truth.q2,
                'q3': truth.q3,
                'hc': truth.hc,
                'power': truth.power
            },
            truth.items
        )) as gaps
    from internal.true_series as truth
),

bounds as (
    select
        track_id,
        sampling_period_ms,
        count(*) as reports,
        count(rho3) as reports3,
        count(case when bounded1 then 1 end) as bounded1,
        count(case when bounded2 then 1 end) as bounded2,
        count(case when bounded3 then 1 end) as bounded3,
        count(case when bounded_hc then 1 end) as bounded_hc
    from reports
    group by track_id, sampling_period_ms
)

select
    bounds.*,
    compared.gaps.v_off,
    compared.gaps.v_size,
    compared.gaps.a_off,
    compared.gaps.a_size,
    compared.gaps.rho1_off,
    compared.gaps.rho1_size,
    compared.gaps.rho2_off,
    compared.gaps.rho2_size,
    compared.gaps.rho3_off,
    compared.gaps.rho3_size,
    compared.gaps.q1_off,
    compared.gaps.q1_size,
    compared.gaps.q2_off,
    compared.gaps.q2_size,
    compared.gaps.q3_off,
    compared.gaps.q3_size,
    compared.gaps.hc_off,
    compared.gaps.hc_size,
    compared.gaps.power_off,
    compared.gaps.power_size
from compared
inner join bounds
    on
        compared.track_id = bounds.track_id
        and compared.gaps.sampling_period_ms = bounds.sampling_period_ms
