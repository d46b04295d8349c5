-- What the loaded vehicles emit over their whole trajectories, from the ground truth. In a subset
-- of the traffic, only the figure per vehicle-km stands for all of it.
-- One row per recording, model and pollutant.
-- @view emission_totals
-- @column total: Amount emitted or burnt, in the row's unit.
-- @column per_vehicle_km: The same per kilometre driven.
-- @column vehicle_km: Distance driven (km).
-- @column outside_range_pct: Share of driving time outside the model's range (%): VT-Micro is then
--   held at its bound, and Int Panis, an urban fit, gives too little.
with sums as (
    select
        ends.recording_id,
        emitted.emission_id,
        sum(emitted.amount) as total,
        sum(ends.last_x_m - ends.first_x_m) / 1000 as vehicle_km,
        100 * sum(emitted.outside_s) / sum((ends.last_ms - ends.first_ms) / 1000) as outside_pct
    from internal.track_emissions as emitted
    inner join internal.track_ends as ends on emitted.track_id = ends.track_id
    group by ends.recording_id, emitted.emission_id
)

select
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    sums.total,
    case when sums.vehicle_km > 0 then sums.total / sums.vehicle_km end as per_vehicle_km,
    sums.vehicle_km,
    sums.outside_pct as outside_range_pct,
    recordings.traffic
from sums
inner join internal.recordings as recordings on sums.recording_id = recordings.recording_id
inner join internal.pollutants as pollutants on sums.emission_id = pollutants.emission_id
