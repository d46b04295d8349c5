-- The coefficients that apply to each track. One row per track, model and pollutant.
-- Motorcycles and vehicles of no known class count as cars.
-- @inline internal.track_models
select
    ends.track_id,
    models.emission_id,
    models.studied,
    models.by_mode,
    models.coefficients
from internal.track_ends as ends
inner join internal.class_models as models
    on
        models.kind = case
            when ends.vehicle_class in ('truck', 'bus', 'bicycle') then ends.vehicle_class
            else 'car'
        end
