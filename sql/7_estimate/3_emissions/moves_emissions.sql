-- Emissions of all the traffic by EPA's MOVES method, from `probewave estimate`. It needs a speed
-- and a density, but no trajectories. One row per recording, pollutant and bin.
-- @view moves_emissions
-- @column rate: What the vehicles in the bin emit or burn (unit/s). Built-in PM is the cars' alone.
-- @column rate_low: The same at the lower end of the density's 90% interval (unit/s).
-- @column rate_high: The same at its upper end (unit/s).
select
    recordings.site,
    recordings.recording,
    'moves' as model,
    states.pollutant,
    states.unit,
    (grid.from_ms + bins.t_bin * grid.bin_duration_ms) / 1000 as t_start_s,
    grid.from_x_m + bins.x_bin * grid.bin_length_m as x_start_m,
    bins.vehicles * states.rate as rate,
    bins.vehicles_low * states.rate as rate_low,
    bins.vehicles_high * states.rate as rate_high
from internal.moves_field as bins
inner join internal.moves_state_rates as states
    on bins.recording_id = states.recording_id and bins.state = states.state
inner join internal.recordings as recordings on bins.recording_id = recordings.recording_id
inner join internal.grid as grid on bins.recording_id = grid.recording_id
