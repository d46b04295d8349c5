-- The chosen estimator's figures. One row per recording given to `estimate`, and bin.
-- @table internal.estimate_bins
with cells as (
    select
        recording_id,
        t_bins,
        unnest(range(0, t_bins * x_bins)) as cell,
        unnest(fused.speed) as speed_mps,
        unnest(fused.speed_low) as speed_low,
        unnest(fused.speed_high) as speed_high,
        unnest(fused.flow_low) as flow_low,
        unnest(fused.flow_high) as flow_high,
        unnest(fused.edie) as edie,
        unnest(fused.edie_low) as edie_low,
        unnest(fused.edie_high) as edie_high,
        unnest(fused.counted) as counted,
        unnest(fused.counted_low) as counted_low,
        unnest(fused.counted_high) as counted_high
    from internal.estimate_fields
),

indexed as (
    select
        cells.*,
        (cells.cell % cells.t_bins)::integer as t_bin,
        floor(cells.cell / cells.t_bins)::integer as x_bin,
        inputs.estimator in ('ptm1', 'ptm2', 'lwr') as by_paper,
        settings.truth = 'edie' as as_edie
    from cells
    inner join internal.estimate_inputs as inputs on cells.recording_id = inputs.recording_id
    cross join internal.model_settings as settings
)

select
    f.recording_id,
    f.t_bin,
    f.x_bin,
    coalesce(probes.time_s, 0) as probe_time_s,
    case when f.by_paper then probes.distance_m / probes.time_s else f.speed_mps end as speed_mps,
    case when f.by_paper then paper.edie else f.edie end as density_edie_vpm,
    case
        when f.by_paper and f.as_edie then paper.edie
        when f.by_paper then paper.counted
        when f.as_edie then f.edie
        else f.counted
    end as density_vpm,
    case when f.by_paper then null when f.as_edie then f.edie_low else f.counted_low end
        as density_low_vpm,
    case when f.by_paper then null when f.as_edie then f.edie_high else f.counted_high end
        as density_high_vpm,
    case when not f.by_paper then f.speed_low end as speed_low_mps,
    case when not f.by_paper then f.speed_high end as speed_high_mps,
    case when not f.by_paper then f.flow_low end as flow_low_vps,
    case when not f.by_paper then f.flow_high end as flow_high_vps
from indexed as f
left join internal.estimate_probe_bins as probes
    on f.recording_id = probes.recording_id and f.t_bin = probes.t_bin and f.x_bin = probes.x_bin
left join internal.estimate_paper_bins as paper
    on f.recording_id = paper.recording_id and f.t_bin = paper.t_bin and f.x_bin = paper.x_bin
