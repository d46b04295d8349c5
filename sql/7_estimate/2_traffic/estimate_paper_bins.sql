-- Density by the paper's estimator, where one is chosen: the mean over the reports in a bin.
-- One row per bin with a report in congestion.
-- @table internal.estimate_paper_bins
with reported as (
    select
        recording_id,
        t_ms,
        x_m,
        v_mps,
        v_back_mps,
        a_mps2,
        v_x_per_s
    from internal.estimate_motion
    union all
    select
        recording_id,
        t_ms,
        x_m,
        speed_mps as v_mps,
        null::double as v_back_mps,
        null::double as a_mps2,
        null::double as v_x_per_s
    from internal.reports
),

inverted as (
    select
        r.*,
        k.estimator,
        k.truth,
        k.a * k.rho_jam as free_speed_mps,
        ptm_method1(r.v_mps, r.a_mps2, k.a, k.b, k.rho_jam, k.relaxation_s) as ptm1,
        ptm_method2(r.v_back_mps, r.a_mps2, r.v_x_per_s, k.a, k.b, k.rho_jam, k.relaxation_s)
            as ptm2,
        lwr_density(r.v_mps, k.a, k.rho_jam) as lwr
    from reported as r
    inner join internal.estimate_constants as k on r.recording_id = k.recording_id
),

samples as (
    select
        recording_id,
        t_ms,
        x_m,
        v_mps,
        truth,
        free_speed_mps,
        case estimator
            when 'ptm1' then ptm1.density_vpm
            when 'ptm2' then ptm2.density_vpm
            else lwr
        end as density_vpm
    from inverted
)

select
    recording_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    avg(case when truth = 'edie' then density_vpm end) as edie,
    avg(case when truth = 'count' then density_vpm end) as counted
from internal.binned_samples
group by recording_id, t_bin, x_bin
-- The model covers congestion only. Beyond it, it would report an empty road.
having avg(v_mps) < least(20, max(free_speed_mps))
