-- The emission rate of the whole stretch, true and estimated. A bin with no report adds nothing to
-- the estimate. One row per scenario, pollutant, definition of density and time step with a report.
-- @table internal.road_emissions
with estimated as (
    select
        recording_id,
        sampling_period_ms,
        penetration,
        draw,
        emission_id,
        truth,
        t_bin,
        sum(rate) as estimated_rate,
        count(*) as answered,
        -- For the errors by bin, which so need no second pass.
        count(case when true_rate > 0 then 1 end) as scored,
        sum(abs(rate / nullif(true_rate, 0) - 1)) as bins_off
    from internal.draw_emissions
    group by recording_id, sampling_period_ms, penetration, draw, emission_id, truth, t_bin
),

actual as (
    select
        recording_id,
        emission_id,
        truth,
        t_bin,
        sum(rate) as true_rate
    from internal.true_emissions
    group by recording_id, emission_id, truth, t_bin
)

select
    estimated.*,
    actual.true_rate
from estimated
inner join actual
    on
        estimated.recording_id = actual.recording_id
        and estimated.emission_id = actual.emission_id
        and estimated.truth = actual.truth
        and estimated.t_bin = actual.t_bin
