-- Means over the bins of a recording. An empty bin counts as no traffic.
select
    sum(case when $truth = 'edie' then density_edie_vpm else density_count_vpm end)
    / count(*) as density_vpm,
    sum(flow_vps) / count(*) as flow_vps,
    100 * count(speed_mps) / nullif(count(*), 0) as coverage_pct
from true_bins
where recording = $recording
