-- The model file's correction that is nearest to these probes, as a line for the whole stretch.
-- One row per recording and pollutant that has one within a factor of 1.5 in sampling period.
--
-- The paper's regression also makes up for its estimator's empty bins and density errors. The fused
-- estimate has neither to the same degree, so it is corrected for the sampling period alone.
-- @table internal.estimate_corrections
-- @per day
with offered as (
    select
        recording_id,
        model,
        pollutant,
        sampling_period_s,
        penetration,
        intercept,
        slope,
        true as by_paper
    from internal.imported_corrections
    where truth = 'edie'
    union all
    select
        recording_id,
        model,
        pollutant,
        sampling_period_s,
        null::double as penetration,
        0::double as intercept,
        factor as slope,
        false as by_paper
    from internal.imported_rate_factors
),

compared as (
    select
        offered.*,
        inputs.x_bins * inputs.bin_length_m / nullif(models.stretch_m, 0) as stretches,
        abs(ln(offered.sampling_period_s / inputs.period_s)) as period_gap,
        abs(ln(
            offered.penetration
            / nullif(coalesce(inputs.penetration, fields.fused.measured_penetration), 0)
        )) as penetration_gap
    from offered
    inner join internal.estimate_inputs as inputs on offered.recording_id = inputs.recording_id
    inner join internal.estimate_fields as fields on offered.recording_id = fields.recording_id
    inner join internal.imported_models as models on offered.recording_id = models.recording_id
    where offered.by_paper = (inputs.estimator in ('ptm1', 'ptm2', 'lwr'))
),

ranked as (
    select
        *,
        row_number() over (
            partition by recording_id, model, pollutant
            order by round(period_gap, 9), round(penetration_gap, 9), sampling_period_s, penetration
        ) as place
    from compared
    where period_gap < ln(1.51)
)

select
    ranked.recording_id,
    pollutants.emission_id,
    ranked.intercept * ranked.stretches as intercept,
    ranked.slope
from ranked
inner join internal.pollutants as pollutants
    on ranked.model = pollutants.model and ranked.pollutant = pollutants.pollutant
where ranked.place = 1
