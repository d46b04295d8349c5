-- What each track emits over its whole length, from the ground truth.
-- One row per track, model and pollutant, but for MOVES, which has track_steps.
-- @table internal.track_emissions
-- @per track
with formulas as (
    select
        models.kind,
        list(models.emission_id order by models.emission_id) as emission_ids,
        list(models.coefficients order by models.emission_id) as coefficients
    from internal.class_models as models
    inner join internal.pollutants as pollutants on models.emission_id = pollutants.emission_id
    where pollutants.model != 'moves'
    group by models.kind
),

-- All models in one call, as handing over a track costs more than rating it.
integrated as (
    select
        tracks.track_id,
        formulas.emission_ids,
        emission_sums(formulas.coefficients, tracks.t_ms, tracks.v_mps, tracks.a_mps2) as sums
    from internal.truth_tracks as tracks
    inner join internal.track_classes as classes on tracks.track_id = classes.track_id
    inner join formulas on classes.kind = formulas.kind
)

select
    integrated.track_id,
    unnest(integrated.emission_ids) as emission_id,
    unnest(integrated.sums.amount) as amount,
    unnest(integrated.sums.outside_s) as outside_s
from integrated
