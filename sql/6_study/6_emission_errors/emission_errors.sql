-- Error in the bins' emission rates, with density by Method 1 (the paper's section 8.1). One row
-- per recording of all the traffic, pollutant, truth, sampling period and penetration.
-- @view emission_errors
-- @adhoc
-- @column mean_pct: Mean relative error over the bins with a report, averaged over draws (%).
-- @column sd_pct: Standard deviation of that mean over the draws of probes (%).
with draw_counts as (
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
    errors.truth,
    errors.sampling_period_ms / 1000 as sampling_period_s,
    errors.penetration,
    avg(errors.error_pct) as mean_pct,
    case when errors.penetration = 1 then 0 else stddev_samp(errors.error_pct) end as sd_pct,
    100 * sum(errors.answered) / draw_counts.draws / max(grid.x_bins * grid.t_bins) as coverage_pct,
    draw_counts.draws
from internal.draw_emission_errors as errors
inner join internal.recordings as recordings on errors.recording_id = recordings.recording_id
inner join internal.grid as grid on errors.recording_id = grid.recording_id
inner join internal.pollutants as pollutants on errors.emission_id = pollutants.emission_id
inner join draw_counts
    on
        errors.recording_id = draw_counts.recording_id
        and errors.penetration = draw_counts.penetration
group by
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    errors.truth,
    errors.sampling_period_ms,
    errors.penetration,
    draw_counts.draws
