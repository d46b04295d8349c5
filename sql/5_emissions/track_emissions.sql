-- What each track emits over its whole length, from the ground truth.
-- One row per track, model and pollutant, but for MOVES, which has track_steps.
-- @table internal.track_emissions
-- @per track
with integrated as (
    select
        tracks.track_id,
        models.emission_id,
        emission_total(models.coefficients, tracks.t_ms::double[], tracks.v_mps, tracks.a_mps2)
            as total
    from internal.truth_tracks as tracks
    inner join internal.track_models as models on tracks.track_id = models.track_id
    where not models.by_mode
)

select
    track_id,
    emission_id,
    integrated.total.amount,
    integrated.total.outside_s
from integrated
