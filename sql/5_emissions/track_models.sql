-- The coefficients that apply to each track. One row per track, model and pollutant.
-- @inline internal.track_models
select
    classes.track_id,
    models.emission_id,
    models.studied,
    models.coefficients
from internal.track_classes as classes
inner join internal.class_models as models on classes.kind = models.kind
