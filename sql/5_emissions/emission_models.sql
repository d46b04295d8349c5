-- Each emission model in the form that the UDF emission_rate takes.
-- One row per model, pollutant and vehicle type; for MOVES, only those of --pollutants.
-- @table emission_models
-- @column emission_id: Internal key of the model and pollutant.
-- @column vehicle_type: petrol, diesel, lpg, hdv (trucks) or bus; all for VT-Micro; car or truck
--   for MOVES.
-- @column coefficients: The first argument of emission_rate.
with packed as (
    select
        model,
        pollutant,
        vehicle_type,
        rate_unit,
        list(coefficient order by place) as coefficients
    from internal.coefficients
    where model != 'moves'
    group by model, pollutant, vehicle_type, rate_unit
    union all
    select
        studied.model,
        rates.pollutant,
        rates.kind as vehicle_type,
        rates.unit || '/s' as rate_unit,
        list_concat(rates.physics, rates.rates) as coefficients
    from internal.mode_rates as rates
    inner join internal.studied_pollutants as studied on rates.pollutant = studied.pollutant
    where studied.model = 'moves'
)

select
    dense_rank() over (order by model = 'moves', model, pollutant) as emission_id,
    model,
    pollutant,
    vehicle_type,
    case when rate_unit like '%L/s' then 'L' else 'g' end as unit,
    list_concat(coefficients, [(case when rate_unit like 'm%' then 0.001 else 1 end)::double])
        as coefficients
from packed
