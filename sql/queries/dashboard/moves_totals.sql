-- What all the traffic emits, or burns, by MOVES, with its 90% interval.
select
    pollutant,
    model,
    unit,
    replace(unit, 'g', 'kg') as total_unit,
    -- To three digits, which is more than is known.
    printf('%.3g', total / if(unit = 'g', 1000, 1))::double as total_amount,
    per_vehicle_km as amount_per_km,
    100 * (total_low / nullif(total, 0) - 1) as low_pct,
    100 * (total_high / nullif(total, 0) - 1) as high_pct,
    100 * truck_share as trucks_pct,
    trucks_from
from moves_totals
where recording = $recording
order by pollutant != 'CO2', pollutant != 'fuel', pollutant
