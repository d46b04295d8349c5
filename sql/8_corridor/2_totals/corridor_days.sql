-- How much traffic a road carried, and what it lost. One row per site, direction and local day.
-- Totals are of the time that had data, and are NULL with no scale for density.
-- @view corridor_days
-- @column data_pct: Share of the day that had data (%). A gap in the feed adds nothing to a total.
-- @column emission_model: The model behind co2_kg.
-- @column note: What is missing from this row and how to get it, or NULL.
with doubtful as (
    select distinct recording_id from internal.day_free_speeds
    where source = 'slow hours'
)

select
    days.site,
    days.direction,
    days.date,
    sums.vehicle_km,
    sums.vehicle_km_low,
    sums.vehicle_km_high,
    sums.vehicle_hours,
    sums.vehicle_hours_low,
    sums.vehicle_hours_high,
    sums.delay_vehicle_hours,
    sums.delay_vehicle_hours_low,
    sums.delay_vehicle_hours_high,
    sums.co2_kg,
    sums.co2_kg_low,
    sums.co2_kg_high,
    coalesce(100 * sums.duration_s / ((days.end_ms - days.start_ms) / 1000), 0) as data_pct,
    sums.mean_speed_mps,
    sums.delay_per_vehicle_s,
    case when sums.co2_kg is not null then 'moves' end as emission_model,
    days.day_kind,
    sums.x_start_m as from_x_m,
    sums.x_end_m as to_x_m,
    nullif(concat_ws(
        ' ',
        case
            when sums.recording_id is null then 'No speeds on this day.'
            when sums.scaled_share = 0
                then
                    'Speed only: distance, time, total delay and CO2 need a scale for density. '
                    || 'Give --detector, --penetration or --model.'
            when sums.scaled_share < 0.99
                then 'Some bins have no density, so the totals are too low.'
        end,
        case
            when doubtful.recording_id is not null
                then
                    'The road was slow in all the hours seen, so delay may be too low. '
                    || 'Give --free-speed.'
        end
    ), '') as note
from internal.calendar as days
left join internal.corridor_sums as sums
    on days.recording_id = sums.recording_id and sums.t_ms is null
left join doubtful on days.recording_id = doubtful.recording_id
