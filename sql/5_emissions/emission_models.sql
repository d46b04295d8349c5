-- Each emission model in the form that the UDF emission_rate takes.
-- One row per model, pollutant and vehicle type.
-- @table emission_models
-- @column emission_id: Internal key of the model and pollutant.
-- @column vehicle_type: petrol, diesel, lpg, hdv (trucks) or bus; all for VT-Micro.
-- @column coefficients: The first argument of emission_rate.
with packed as (
    select
        model,
        pollutant,
        vehicle_type,
        rate_unit,
        list(coefficient order by place) as coefficients
    from internal.coefficients
    group by model, pollutant, vehicle_type, rate_unit
)

select
    dense_rank() over (order by model, pollutant) as emission_id,
    model,
    pollutant,
    vehicle_type,
    case when rate_unit like '%L/s' then 'L' else 'g' end as unit,
    list_concat(coefficients, [(case when rate_unit like 'm%' then 0.001 else 1 end)::double])
        as coefficients
from packed
