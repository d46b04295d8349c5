-- The rows of estimate_summary. One row per recording given to `estimate`.
-- @table internal.estimate_facts
-- @per day
with sums as (
    select
        bins.recording_id,
        count(*) as bins,
        100 * avg((bins.probe_time_s > 0)::integer) as probed_pct,
        100 * count(bins.density_vpm) / count(*) as coverage_pct,
        avg(bins.speed_mps) as mean_speed_mps,
        avg(bins.density_vpm) as mean_density_vpm,
        avg(bins.density_edie_vpm * bins.speed_mps) as mean_flow_vps,
        50 * avg(bins.density_high_vpm - bins.density_low_vpm) / nullif(avg(bins.density_vpm), 0)
            as interval_pct,
        100 * avg((bins.speed_mps > 20.000001)::integer) as free_flow_pct,
        100 * avg(
            (bins.speed_mps < seen.slowest_mps or bins.speed_mps > seen.fastest_mps)::integer
        ) as outside_calibration_pct
    from internal.estimate_bins as bins
    inner join internal.grid as grid on bins.recording_id = grid.recording_id
    inner join internal.fed_spans as fed
        on
            bins.recording_id = fed.recording_id
            and grid.from_ms + bins.t_bin * grid.bin_duration_ms >= fed.from_ms
            and grid.from_ms + bins.t_bin * grid.bin_duration_ms < fed.until_ms
    left join internal.calibrated_speeds as seen on bins.recording_id = seen.recording_id
    group by bins.recording_id
),

constants as (
    select distinct recording_id from internal.estimate_constants
)

select
    inputs.recording_id,
    fields.fused.lasting_share,
    inputs.estimator,
    case
        when inputs.estimator in ('fused', 'adaptive_smoothing')
            then
                coalesce(nullif(concat_ws(
                    ', ',
                    case when models.site is not null then 'model' end,
                    case when fields.detectors > 0 then 'detector' end,
                    case when inputs.penetration > 0 and inputs.period_s > 0 then 'penetration' end,
                    case
                        when fields.detectors = 0 and fields.fused.earlier_scale > 0
                            then 'earlier days'
                    end
                ), ''), 'none')
        when constants.recording_id is null then 'none'
        when presets.source = 'fitted' then 'model'
        else 'constants'
    end as scale,
    models.site as model_site,
    inputs.anonymous,
    inputs.period_s as report_period_s,
    inputs.penetration as given_penetration,
    fields.fused.measured_penetration as estimated_penetration,
    fields.fused.wave_speed_mps,
    coalesce(sums.bins, 0)::integer as bins,
    sums.probed_pct,
    sums.coverage_pct,
    sums.mean_speed_mps,
    sums.mean_density_vpm,
    sums.mean_flow_vps,
    sums.interval_pct,
    sums.free_flow_pct,
    sums.outside_calibration_pct,
    seen.slowest_mps as calibrated_from_mps,
    seen.fastest_mps as calibrated_to_mps
from internal.estimate_inputs as inputs
inner join internal.estimate_fields as fields on inputs.recording_id = fields.recording_id
cross join internal.calibration_settings as presets
left join sums on inputs.recording_id = sums.recording_id
left join constants on inputs.recording_id = constants.recording_id
left join internal.imported_models as models on inputs.recording_id = models.recording_id
left join internal.calibrated_speeds as seen on inputs.recording_id = seen.recording_id
