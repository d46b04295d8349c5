-- The coefficients that apply to each kind of vehicle. One row per kind, model and pollutant.
--
-- A table that lacks a kind leaves it out, which emission_totals shows in its distance.
-- @table internal.class_models
with kinds as (
    select
        unnest(['car', 'truck', 'bus']) as kind,
        unnest([car_fuel, 'hdv', 'bus']) as vehicle_type
    from internal.fleet_settings
)

select
    kinds.kind,
    models.emission_id,
    pollutants.studied,
    models.coefficients
from kinds
inner join emission_models as models on models.vehicle_type in ('all', kinds.vehicle_type)
inner join internal.pollutants as pollutants on models.emission_id = pollutants.emission_id
