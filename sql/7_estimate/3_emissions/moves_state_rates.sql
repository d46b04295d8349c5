-- The mean rate of a vehicle in bins of each state, and the time and distance driven in them.
-- One row per recording, state and pollutant.
-- @table internal.moves_state_rates
-- @per day
with traffic as (
    select
        recording_id,
        state,
        sum(vehicles) as vehicles,
        sum(vehicles * speed_mps) as flux,
        sum(vehicles_low) as vehicles_low,
        sum(vehicles_high) as vehicles_high
    from internal.moves_field
    group by recording_id, state
),

rated as (
    select
        shares.recording_id,
        shares.state,
        rates.pollutant,
        sum(shares.share * rates.rate) as rate
    from internal.moves_shares as shares
    inner join moves_rates as rates
        on shares.road_load = rates.road_load and shares.op_mode = rates.op_mode
    group by shares.recording_id, shares.state, rates.pollutant
),

listed as (
    select distinct
        pollutant,
        unit
    from internal.mode_rates
)

select
    traffic.recording_id,
    traffic.state,
    listed.pollutant,
    listed.unit,
    coalesce(rated.rate, 0) as rate,
    case when listed.pollutant in ('CO2', 'fuel') then fleet.co2_doubt else fleet.other_doubt end
        as doubt,
    traffic.vehicles * grid.bin_duration_ms / 1000 as vehicle_s,
    traffic.flux * grid.bin_duration_ms / 1000 as vehicle_m,
    traffic.vehicles_low * grid.bin_duration_ms / 1000 as vehicle_low_s,
    traffic.vehicles_high * grid.bin_duration_ms / 1000 as vehicle_high_s
from traffic
cross join listed
inner join internal.grid as grid on traffic.recording_id = grid.recording_id
inner join internal.moves_fleet as fleet on traffic.recording_id = fleet.recording_id
left join rated
    on
        traffic.recording_id = rated.recording_id
        and traffic.state = rated.state
        and listed.pollutant = rated.pollutant
