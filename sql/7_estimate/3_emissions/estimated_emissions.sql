-- Emissions of all the traffic, estimated by `probewave estimate`. All models but MOVES need
-- trajectories. One row per recording, pollutant of --pollutants, and bin with a density.
-- @view estimated_emissions
-- @column estimated_rate: A rate per vehicle, from the probes, × the vehicles in the bin (unit/s).
-- @column corrected_rate: The same after the model file's correction; NULL without one, and for
--   MOVES, whose estimate allows for sparse reports already (unit/s).
with rates as (
    select
        recording_id,
        emission_id,
        t_bin,
        x_bin,
        rate,
        corrected_rate
    from internal.corrected_emission_rates
    union all
    select
        bins.recording_id,
        pollutants.emission_id,
        bins.t_bin,
        bins.x_bin,
        bins.vehicles * states.rate as rate,
        null::double as corrected_rate
    from internal.moves_field as bins
    inner join internal.moves_state_rates as states
        on bins.recording_id = states.recording_id and bins.state = states.state
    inner join internal.pollutants as pollutants on states.pollutant = pollutants.pollutant
    where pollutants.model = 'moves'
)

select
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    (grid.from_ms + rates.t_bin * grid.bin_duration_ms) / 1000 as t_start_s,
    grid.from_x_m + rates.x_bin * grid.bin_length_m as x_start_m,
    rates.rate as estimated_rate,
    rates.corrected_rate
from rates
inner join internal.recordings as recordings on rates.recording_id = recordings.recording_id
inner join internal.pollutants as pollutants on rates.emission_id = pollutants.emission_id
inner join internal.grid as grid on rates.recording_id = grid.recording_id
