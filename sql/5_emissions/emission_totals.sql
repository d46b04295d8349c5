-- What the loaded vehicles emit over their whole trajectories. In a subset of the traffic, only the
-- figure per vehicle-km stands for all of it. One row per recording, model and pollutant.
-- @view emission_totals
-- @column total: Amount emitted or burnt, in the row's unit.
-- @column per_vehicle_km: The same per kilometre driven.
-- @column vehicle_km: Distance driven by the vehicles that the model has rates for (km).
-- @column outside_range_pct: Share of driving time outside the model's range (%): VT-Micro is then
--   held at its bound, Int Panis, an urban fit, gives too little, and MOVES, which needs a report
--   each second, has its modes from similar driving.
with by_formula as (
    select
        ends.recording_id,
        pollutants.model,
        pollutants.pollutant,
        pollutants.unit,
        sum(emitted.amount) as total,
        sum(ends.last_x_m - ends.first_x_m) / 1000 as vehicle_km,
        100 * sum(emitted.outside_s) / sum((ends.last_ms - ends.first_ms) / 1000) as outside_pct
    from internal.track_emissions as emitted
    inner join internal.track_ends as ends on emitted.track_id = ends.track_id
    inner join internal.pollutants as pollutants on emitted.emission_id = pollutants.emission_id
    group by ends.recording_id, pollutants.model, pollutants.pollutant, pollutants.unit
),

-- Bicycles add their distance to the cars', as in the other models.
driven as (
    select
        ends.recording_id,
        coalesce(kinds.kind, 'car') as kind,
        sum(coalesce(kinds.weight, 1) * (ends.last_x_m - ends.first_x_m)) / 1000 as vehicle_km
    from internal.track_ends as ends
    left join internal.track_kinds as kinds on ends.track_id = kinds.track_id
    group by ends.recording_id, coalesce(kinds.kind, 'car')
),

by_kind as (
    select
        driven.recording_id,
        rates.pollutant,
        rates.unit,
        driven.vehicle_km,
        coalesce(sum(modes.seconds * rates.rate), 0) as total,
        sum(modes.seconds * modes.part) as coarse_s,
        sum(modes.seconds) as seconds
    from driven
    inner join moves_rates as rates on driven.kind = rates.kind
    left join internal.recording_modes as modes
        on
            driven.recording_id = modes.recording_id
            and rates.road_load = modes.road_load
            and rates.op_mode = modes.op_mode
    group by driven.recording_id, driven.kind, driven.vehicle_km, rates.pollutant, rates.unit
),

sums as (
    select * from by_formula
    union all
    select
        recording_id,
        'moves' as model,
        pollutant,
        unit,
        sum(total) as total,
        sum(vehicle_km) as vehicle_km,
        coalesce(100 * sum(coarse_s) / sum(seconds), 0) as outside_pct
    from by_kind
    group by recording_id, pollutant, unit
)

select
    recordings.site,
    recordings.recording,
    sums.model,
    sums.pollutant,
    sums.unit,
    sums.total,
    case when sums.vehicle_km > 0 then sums.total / sums.vehicle_km end as per_vehicle_km,
    sums.vehicle_km,
    sums.outside_pct as outside_range_pct,
    recordings.traffic
from sums
inner join internal.recordings as recordings on sums.recording_id = recordings.recording_id
