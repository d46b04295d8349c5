-- The caller's `motion` (track_id, v_mps, a_mps2, ...) with emission_id and its rate in g/s or
-- L/s. One row per row of `motion` and pollutant of the sampling study.
-- @inline internal.emission_rates
with evaluated as (
    select
        motion.*,
        models.emission_id,
        emission_rate(models.coefficients, motion.v_mps, motion.a_mps2) as emission
    from motion
    inner join internal.track_models as models on motion.track_id = models.track_id
    where models.studied
)

select
    evaluated.*,
    evaluated.emission.rate
from evaluated
