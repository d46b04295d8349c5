-- Error in emission rates by the fused estimator, beside the paper's Method 1. Neither is
-- corrected. One row per recording of all the traffic, pollutant, estimator, truth, sampling period
-- and penetration.
-- @view emission_estimator_errors
-- @column estimator: ptm1, which has no estimate in a bin with no report, or fused.
-- @column mean_pct: Mean relative error over the bins with an estimate, averaged over draws (%).
-- @column sd_pct: Standard deviation of that mean over the draws of probes (%).
-- @column weighted_pct: Σ|error| ÷ Σ truth over all bins, with no estimate counted as zero (%).
-- @column total_pct: Mean size of the error in the recording's total (%).
with estimates as (
    select
        recording_id,
        sampling_period_ms,
        penetration,
        draw,
        emission_id,
        truth,
        'ptm1' as estimator,
        rate,
        true_rate
    from internal.draw_emissions
    union all
    select
        fused.recording_id,
        fused.sampling_period_ms,
        fused.penetration,
        fused.draw,
        fused.emission_id,
        fused.truth,
        'fused' as estimator,
        fused.rate,
        coalesce(actual.rate, 0) as true_rate
    from internal.fused_emissions as fused
    left join internal.true_emissions as actual
        on
            fused.recording_id = actual.recording_id
            and fused.emission_id = actual.emission_id
            and fused.truth = actual.truth
            and fused.t_bin = actual.t_bin
            and fused.x_bin = actual.x_bin
),

by_draw as (
    select
        recording_id,
        sampling_period_ms,
        penetration,
        emission_id,
        truth,
        estimator,
        count(*) as answered,
        100 * avg(abs(rate / nullif(true_rate, 0) - 1)) as error_pct,
        sum(abs(rate - true_rate)) as off,
        sum(true_rate) as covered,
        sum(rate) as total
    from estimates
    group by recording_id, sampling_period_ms, penetration, draw, emission_id, truth, estimator
),

whole as (
    select
        recording_id,
        emission_id,
        truth,
        nullif(sum(rate), 0) as total
    from internal.true_emissions
    group by recording_id, emission_id, truth
),

-- A draw in which no probe reports is 100% off.
draw_counts as (
    select
        recording_id,
        penetration,
        count(*) as draws
    from internal.draws
    group by recording_id, penetration
)

select
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    by_draw.estimator,
    by_draw.truth,
    by_draw.sampling_period_ms / 1000 as sampling_period_s,
    by_draw.penetration,
    avg(by_draw.error_pct) as mean_pct,
    case when by_draw.penetration = 1 then 0 else stddev_samp(by_draw.error_pct) end as sd_pct,
    100 + 100 * sum((by_draw.off - by_draw.covered) / whole.total) / draw_counts.draws
        as weighted_pct,
    100 + 100 * sum(abs(by_draw.total / whole.total - 1) - 1) / draw_counts.draws as total_pct,
    100 * sum(by_draw.answered) / draw_counts.draws / max(grid.x_bins * grid.t_bins)
        as coverage_pct,
    draw_counts.draws
from by_draw
inner join whole
    on
        by_draw.recording_id = whole.recording_id
        and by_draw.emission_id = whole.emission_id
        and by_draw.truth = whole.truth
inner join draw_counts
    on
        by_draw.recording_id = draw_counts.recording_id
        and by_draw.penetration = draw_counts.penetration
inner join internal.recordings as recordings on by_draw.recording_id = recordings.recording_id
inner join internal.grid as grid on by_draw.recording_id = grid.recording_id
inner join internal.pollutants as pollutants on by_draw.emission_id = pollutants.emission_id
group by
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    by_draw.estimator,
    by_draw.truth,
    by_draw.sampling_period_ms,
    by_draw.penetration,
    draw_counts.draws
