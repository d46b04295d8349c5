-- Every date of a range, with its totals. Those of a date with no data are NULL, and not zero.
with totals as (
    select * from corridor_days
    where
        site = $site and direction = $direction and data_pct > 0
        and date between $first_date and $last_date
),

departures as (
    select * from day_departures
    where site = $site and direction = $direction and date between $first_date and $last_date
),

dates as (
    select $first_date::date + unnest(range($last_date::date - $first_date::date + 1))::int as date
)

select
    dates.date,
    totals.delay_vehicle_hours,
    totals.delay_vehicle_hours_low,
    totals.delay_vehicle_hours_high,
    totals.delay_per_vehicle_s / 60 as delay_min,
    totals.mean_speed_mps,
    totals.vehicle_km,
    totals.co2_kg / 1000 as co2_tonnes,
    totals.emission_model,
    totals.data_pct,
    -- Beside the other days: a feed of morning peaks alone is not short of anything.
    100 * totals.data_pct / median(totals.data_pct) over () as usual_hours_pct,
    departures.verdict,
    totals.note
from dates
left join totals on dates.date = totals.date
left join departures on dates.date = departures.date
order by dates.date
