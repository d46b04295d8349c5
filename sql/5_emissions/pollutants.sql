-- One row per model and pollutant, with whether the sampling study covers it.
-- @table internal.pollutants
select distinct
    models.emission_id,
    models.model,
    models.pollutant,
    models.unit,
    studied.model is not null as studied
from emission_models as models
left join internal.studied_pollutants as studied
    on models.model = studied.model and models.pollutant = studied.pollutant
