-- What all the traffic emits by EPA's MOVES method, from `probewave estimate`. The interval covers
-- the errors of density and of the shares of modes, but not those of the rates or the fleet.
-- One row per recording and pollutant.
-- @view moves_totals
-- @column total: Amount emitted or burnt in all bins, in the row's unit. Built-in PM is the cars'.
-- @column total_low: Lower end of its 90% interval; NULL where the density has none.
-- @column total_high: Upper end of its 90% interval.
-- @column per_vehicle_km: The total per kilometre driven.
-- @column truck_share: Share of trucks and buses in the traffic, from 0 to 1.
-- @column trucks_from: setting (--truck-share), probes (their classes), or unknown: none counted.
with by_pollutant as (
    select
        recording_id,
        pollutant,
        unit,
        sum(rate * vehicle_s) as total,
        sum(rate * (vehicle_s - vehicle_low_s)) as below,
        sum(rate * (vehicle_high_s - vehicle_s)) as above,
        sum(rate * vehicle_s * doubt) as doubt,
        sum(vehicle_m) / 1000 as vehicle_km
    from internal.moves_state_rates
    group by recording_id, pollutant, unit
),

fed as (
    select
        recording_id,
        sum(until_ms - from_ms) / 1000 as duration_s
    from internal.fed_spans
    group by recording_id
),

sums as (
    select
        by_pollutant.*,
        fed.duration_s,
        grid.x_bins * grid.bin_length_m as length_m
    from by_pollutant
    inner join fed on by_pollutant.recording_id = fed.recording_id
    inner join internal.grid as grid on by_pollutant.recording_id = grid.recording_id
)

select
    recordings.site,
    recordings.recording,
    'moves' as model,
    spread.pollutant,
    spread.unit,
    spread.total,
    case
        when spread.below is not null
            then greatest(
                spread.total - sqrt(pow(spread.narrowing * spread.below, 2) + pow(spread.doubt, 2)),
                0
            )
    end as total_low,
    spread.total + sqrt(pow(spread.narrowing * spread.above, 2) + pow(spread.doubt, 2))
        as total_high,
    spread.total / nullif(spread.vehicle_km, 0) as per_vehicle_km,
    fleet.truck_share,
    fleet.trucks_from
from internal.sum_spread as spread
inner join internal.recordings as recordings on spread.recording_id = recordings.recording_id
inner join internal.moves_fleet as fleet on spread.recording_id = fleet.recording_id
