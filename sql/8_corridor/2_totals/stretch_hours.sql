-- corridor_days by hour and stretch of about a kilometre. One row for each with data.
-- @view stretch_hours
-- @column utc_time: Start of the hour in UTC.
-- @column local_time: Start of the hour on the local clock.
-- @column x_start_m: Start of the stretch (m).
-- @column x_end_m: End of the stretch (m).
-- @column data_pct: Share of the hour that had data (%).
with moments as (
    select * from internal.corridor_sums
    where t_ms is not null and stretch is not null
)

select
    site,
    direction,
    date,
    utc_time,
    local_time,
    x_start_m,
    x_end_m,
    vehicle_km,
    vehicle_km_low,
    vehicle_km_high,
    vehicle_hours,
    vehicle_hours_low,
    vehicle_hours_high,
    delay_vehicle_hours,
    delay_vehicle_hours_low,
    delay_vehicle_hours_high,
    co2_kg,
    co2_kg_low,
    co2_kg_high,
    100 * duration_s / 3600 as data_pct,
    mean_speed_mps,
    delay_per_vehicle_s,
    day_kind
from internal.clocked
