-- The CO2 of all the traffic in each of $recordings, by MOVES, and the trucks that it allows for.
select
    recording,
    total / 1000 as total_kg,
    total_low / 1000 as low_kg,
    total_high / 1000 as high_kg,
    truck_share,
    trucks_from
from moves_totals
where pollutant = 'CO2' and list_contains($recordings, recording)
order by recording
