-- Each estimator's density and speed. One row per scenario, bin, definition of density and
-- estimator. Bins that no probe passes through have no row, but for the fused estimator.
-- @inline internal.draw_estimates
with estimators as (
    select unnest(['ptm1', 'ptm2', 'lwr', 'scaled_count']) as estimator
)

select
    probes.recording_id,
    probes.sampling_period_ms,
    probes.penetration,
    probes.draw,
    probes.t_bin,
    probes.x_bin,
    truths.truth,
    estimators.estimator,
    case
        when truths.truth = 'edie'
            then
                case estimators.estimator
                    when 'ptm1' then probes.ptm1_edie
                    when 'ptm2' then probes.ptm2_edie
                    when 'lwr' then probes.lwr_edie
                    else
                        1000 * probes.time_s / probes.penetration
                        / (grid.bin_duration_ms * grid.bin_length_m)
                end
        when estimators.estimator = 'ptm1' then probes.ptm1_count
        when estimators.estimator = 'ptm2' then probes.ptm2_count
        when estimators.estimator = 'lwr' then probes.lwr_count
        else probes.vehicles / grid.bin_length_m / probes.penetration
    end as density_vpm,
    greatest(probes.distance_m, 0) / probes.time_s as speed_mps,
    null::double as density_low_vpm,
    null::double as density_high_vpm
from internal.draw_bins as probes
inner join internal.grid as grid on probes.recording_id = grid.recording_id
cross join internal.truths as truths
cross join estimators
union all
select
    recording_id,
    sampling_period_ms,
    penetration,
    draw,
    t_bin,
    x_bin,
    truth,
    'fused' as estimator,
    density_vpm,
    speed_mps,
    density_low_vpm,
    density_high_vpm
from internal.fused_draw_bins
