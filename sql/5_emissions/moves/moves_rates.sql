-- The rates that the model `moves` applies: the built-in ones or those of --emission-table, for
-- the chosen model years, less the electric vehicles' share. One row per pollutant, kind and mode.
-- @view moves_rates
-- @column kind: car or truck.
-- @column op_mode: EPA's opModeID.
-- @column rate: What one vehicle emits or burns in that mode (unit/s).
-- @column origin: MOVES5, MOVES Lite (of about 2011), derived, or given (by --emission-table).
-- @column road_load: The vehicle whose power sets the modes: car, truck, or older_truck.
select
    pollutant,
    unit,
    kind,
    unnest(op_modes) as op_mode,
    unnest(rates) as rate,
    origin,
    road_load
from internal.mode_rates
