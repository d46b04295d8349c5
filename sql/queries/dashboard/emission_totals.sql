-- What the loaded vehicles emit, or burn, over their whole trajectories.
select
    pollutant,
    model,
    unit,
    total as total_amount,
    per_vehicle_km as amount_per_km,
    vehicle_km as driven_km,
    outside_range_pct
from emission_totals
where recording = $recording
order by model != 'moves', model desc, pollutant asc
