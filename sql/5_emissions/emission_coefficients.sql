-- The emission models' coefficients: the built-in tables, with those of --emission-table in place
-- of or beside them. One row per coefficient. The built-in rates of MOVES are in moves_rates.
-- @view emission_coefficients
-- @column vehicle_type: petrol, diesel, lpg, hdv (trucks) or bus; all for VT-Micro; car or truck
--   for MOVES.
-- @column regime: The accelerations that it applies to; for MOVES, the model year.
-- @column term: For VT-Micro the powers of speed and acceleration, as v2a1; for Int Panis e0 or
--   f1 to f6; for MOVES the operating mode.
-- @column coefficient: Its value.
-- @column rate_unit: Unit of the rate that the coefficients give.
-- @column built_in: False if it comes from the user's table.
select
    model,
    pollutant,
    vehicle_type,
    regime,
    term,
    coefficient,
    rate_unit,
    built_in
from internal.coefficients
