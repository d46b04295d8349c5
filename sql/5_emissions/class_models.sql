-- The coefficients that apply to each kind of vehicle. One row per kind, model and pollutant.
--
-- A table that lacks a kind leaves it out, which emission_totals shows in its distance.
-- @table internal.class_models
with kinds as (
    select
        unnest(['car', 'truck', 'bus', 'bicycle']) as kind,
        unnest([car_fuel, 'hdv', 'bus', car_fuel]) as vehicle_type,
        unnest(['car', 'truck', 'truck', 'car']) as moves_type
    from internal.fleet_settings
)

select
    kinds.kind,
    models.emission_id,
    pollutants.studied,
    case
        -- The last coefficient is a factor on the rate.
        when kinds.kind = 'bicycle'
            then list_concat(models.coefficients[1:len(models.coefficients) - 1], [0::double])
        else models.coefficients
    end as coefficients
from kinds
inner join emission_models as models
    on models.vehicle_type in ('all', kinds.vehicle_type, kinds.moves_type)
inner join internal.pollutants as pollutants on models.emission_id = pollutants.emission_id
