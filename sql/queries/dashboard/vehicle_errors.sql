-- One vehicle's relative errors when it reports as a probe.
select
    sampling_period_s,
    max(error_pct) filter (where quantity = 'v') as speed_pct,
    max(error_pct) filter (where quantity = 'a') as acceleration_pct,
    max(error_pct) filter (where quantity = 'rho' || $method) as spare_density_pct,
    max(error_pct) filter (where quantity = 'q' || $method) as deviation_pct,
    max(error_pct) filter (where quantity = 'hc') as hc_pct,
    max(error_pct) filter (where quantity = 'power') as power_pct
from vehicle_errors
where recording = $recording and vehicle = $vehicle and not list_contains($bounded, quantity)
group by sampling_period_s
order by sampling_period_s
