-- Distance, time, delay and CO2, with intervals. One row per recording (t_ms and stretch are
-- NULL), per hour of it (stretch is NULL), and per hour and stretch.
-- @table internal.corridor_sums
-- @per day
with placed as (
    select
        cells.*,
        (floor(cells.t_ms / rules.hour_ms) * rules.hour_ms)::bigint as hour_start_ms,
        floor((cells.x_start_m + cells.x_end_m) / 2 / rules.stretch_m)::integer as stretch,
        fleet.co2_doubt
    from internal.corridor_cells as cells
    cross join internal.corridor_rules as rules
    left join internal.moves_fleet as fleet on cells.recording_id = fleet.recording_id
),

sums as (
    select
        recording_id,
        hour_start_ms,
        stretch,
        min(x_start_m) as x_start_m,
        max(x_end_m) as x_end_m,
        max(x_end_m) - min(x_start_m) as length_m,
        sum(area_ms) / (max(x_end_m) - min(x_start_m)) as duration_s,
        sum(scaled_area_ms) / sum(area_ms) as scaled_share,
        sum(distance_m) / 1000 as vehicle_km,
        sum(distance_low_m) / 1000 as vehicle_km_low,
        sum(distance_high_m) / 1000 as vehicle_km_high,
        sum(time_s) / 3600 as vehicle_hours,
        sum(time_low_s) / 3600 as vehicle_hours_low,
        sum(time_high_s) / 3600 as vehicle_hours_high,
        sum(delay_s) / 3600 as delay_vehicle_hours,
        sum(delay_low_s) / 3600 as delay_vehicle_hours_low,
        sum(delay_high_s) / 3600 as delay_vehicle_hours_high,
        sum(co2_g) / 1000 as co2_kg,
        sum(co2_low_g) / 1000 as co2_kg_low,
        sum(co2_high_g) / 1000 as co2_kg_high,
        -- The error of the shares of driving modes is the same in every bin, so none of it cancels.
        sum(co2_g * co2_doubt) / 1000 as co2_doubt_kg,
        sum(weighed_distance_m) as weighed_distance_m,
        sum(weighed_time_s) as weighed_time_s,
        sum(weighed_delay_s) as weighed_delay_s
    from placed
    group by grouping sets (
        (recording_id), (recording_id, hour_start_ms), (recording_id, hour_start_ms, stretch)
    )
)

select
    recording_id,
    hour_start_ms as t_ms,
    stretch,
    x_start_m,
    x_end_m,
    duration_s,
    scaled_share,
    vehicle_km,
    vehicle_km - narrowing * (vehicle_km - vehicle_km_low) as vehicle_km_low,
    vehicle_km + narrowing * (vehicle_km_high - vehicle_km) as vehicle_km_high,
    vehicle_hours,
    vehicle_hours - narrowing * (vehicle_hours - vehicle_hours_low) as vehicle_hours_low,
    vehicle_hours + narrowing * (vehicle_hours_high - vehicle_hours) as vehicle_hours_high,
    delay_vehicle_hours,
    delay_vehicle_hours - narrowing * (delay_vehicle_hours - delay_vehicle_hours_low)
        as delay_vehicle_hours_low,
    delay_vehicle_hours + narrowing * (delay_vehicle_hours_high - delay_vehicle_hours)
        as delay_vehicle_hours_high,
    co2_kg,
    co2_kg - sqrt(power(narrowing * (co2_kg - co2_kg_low), 2) + power(co2_doubt_kg, 2))
        as co2_kg_low,
    co2_kg + sqrt(power(narrowing * (co2_kg_high - co2_kg), 2) + power(co2_doubt_kg, 2))
        as co2_kg_high,
    weighed_distance_m,
    weighed_time_s,
    weighed_delay_s,
    weighed_distance_m / nullif(weighed_time_s, 0) as mean_speed_mps,
    length_m * weighed_delay_s / nullif(weighed_distance_m, 0) as delay_per_vehicle_s
from internal.sum_spread
order by recording_id, stretch, hour_start_ms
