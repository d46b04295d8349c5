-- What the estimate of a recording rests on, and its means over the bins.
select
    mean_density_vpm as density_vpm,
    mean_flow_vps as flow_vps,
    interval_pct,
    probed_pct,
    report_period_s,
    100 * coalesce(given_penetration, estimated_penetration) as penetration_pct
from estimate_summary
where recording = $recording
