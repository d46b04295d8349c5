-- A day's totals, beside those of its typical day.
with totals as (
    select * from corridor_days
    where site = $site and direction = $direction and date = $date
),

departures as (
    select * from day_departures
    where site = $site and direction = $direction and date = $date
)

select
    totals.*,
    totals.delay_per_vehicle_s / 60 as delay_min,
    totals.co2_kg / 1000 as co2_tonnes,
    totals.co2_kg_low / 1000 as co2_tonnes_low,
    totals.co2_kg_high / 1000 as co2_tonnes_high,
    departures.days,
    departures.typical_delay_vehicle_hours,
    departures.typical_delay_per_vehicle_s / 60 as typical_delay_min,
    departures.typical_speed_mps,
    departures.typical_vehicle_km,
    departures.departure_pct,
    departures.verdict
from totals
left join departures on totals.date = departures.date
