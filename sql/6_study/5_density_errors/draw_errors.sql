-- Error over the bins, for one draw of probes. One row per scenario, definition of density and
-- estimator.
--
-- There are two measures: the mean of the bins' relative errors (_off), and the weighted error,
-- which is the sum of their errors (_gap) over the sum of their true values (_size). Empty bins
-- have no relative error, but traffic that is wrongly put there counts in the weighted one.
-- The paper's estimators are scored only where they have a report.
-- Scaled counts are scored everywhere: with no probe they say zero, which is 100% off.
-- Speeds count as at least 1 m/s in the divisor, and flows likewise, as both reach zero in a jam.
-- @table internal.draw_errors
with scored as (
    select
        guess.recording_id,
        guess.sampling_period_ms,
        guess.penetration,
        guess.draw,
        guess.truth,
        guess.estimator,
        count(*) as answered,
        count(actual.density_vpm) as scored,
        sum(abs(guess.density_vpm / actual.density_vpm - 1)) as density_off,
        avg(abs(guess.speed_mps - actual.speed_mps) / greatest(actual.speed_mps, 1)) as speed_off,
        sum(
            abs(guess.density_vpm / actual.density_vpm * guess.speed_mps - actual.speed_mps)
            / greatest(actual.speed_mps, 1)
        ) as flow_off,
        avg(
            (actual.density_vpm >= guess.density_low_vpm)::integer
            * (actual.density_vpm <= guess.density_high_vpm)::integer
        ) as inside,
        sum(abs(guess.density_vpm - coalesce(actual.density_vpm, 0))) as density_gap,
        sum(abs(guess.speed_mps - actual.speed_mps)) as speed_gap,
        sum(
            abs(
                guess.density_vpm * guess.speed_mps
                - coalesce(actual.density_vpm * actual.speed_mps, 0)
            )
        ) as flow_gap,
        sum(actual.density_vpm) as density_size,
        sum(actual.speed_mps) as speed_size,
        sum(actual.density_vpm * actual.speed_mps) as flow_size
    from internal.draw_estimates as guess
    inner join internal.truth_bins as actual
        on
            guess.recording_id = actual.recording_id
            and guess.truth = actual.truth
            and guess.t_bin = actual.t_bin
            and guess.x_bin = actual.x_bin
    where guess.density_vpm is not null
    group by
        guess.recording_id,
        guess.sampling_period_ms,
        guess.penetration,
        guess.draw,
        guess.truth,
        guess.estimator
),

baseline as (
    select
        actual.recording_id,
        actual.truth,
        count(*) as bins,
        count(actual.density_vpm) as occupied,
        avg(abs(means.density_vpm / actual.density_vpm - 1)) as density_off,
        avg(abs(means.speed_mps - actual.speed_mps) / greatest(actual.speed_mps, 1)) as speed_off,
        avg(
            abs(means.density_vpm / actual.density_vpm * means.speed_mps - actual.speed_mps)
            / greatest(actual.speed_mps, 1)
        ) as flow_off,
        sum(abs(means.density_vpm - coalesce(actual.density_vpm, 0))) as density_gap,
        sum(abs(means.speed_mps - actual.speed_mps)) as speed_gap,
        sum(
            abs(
                means.density_vpm * means.speed_mps
                - coalesce(actual.density_vpm * actual.speed_mps, 0)
            )
        ) as flow_gap,
        sum(actual.density_vpm) as density_size,
        nullif(sum(actual.speed_mps), 0) as speed_size,
        nullif(sum(actual.density_vpm * actual.speed_mps), 0) as flow_size
    from internal.truth_bins as actual
    inner join internal.site_means as means
        on actual.recording_id = means.recording_id and actual.truth = means.truth
    group by actual.recording_id, actual.truth
),

-- Listed in full, so that a draw in which no probe reports still counts, with no coverage.
expected as (
    select
        scenarios.*,
        baseline.truth,
        baseline.bins,
        baseline.occupied,
        baseline.density_off,
        baseline.speed_off,
        baseline.flow_off,
        baseline.density_gap,
        baseline.speed_gap,
        baseline.flow_gap,
        baseline.density_size,
        baseline.speed_size,
        baseline.flow_size,
        fit.source is not null as calibrated,
        unnest(['ptm1', 'ptm2', 'lwr', 'site_mean', 'scaled_count', 'fused']) as estimator
    from internal.scenarios as scenarios
    inner join baseline on scenarios.recording_id = baseline.recording_id
    inner join internal.recordings as recordings on scenarios.recording_id = recordings.recording_id
    inner join calibration as fit on recordings.site = fit.site and baseline.truth = fit.truth
    where baseline.occupied > 0
)

select
    e.recording_id,
    e.sampling_period_ms,
    e.penetration,
    e.draw,
    e.truth,
    e.estimator,
    100 * case e.estimator
        when 'site_mean' then e.density_off
        when 'scaled_count' then 1 + coalesce(s.density_off - s.scored, 0) / e.occupied
        else s.density_off / nullif(s.scored, 0)
    end as density_pct,
    100 * case when e.estimator = 'site_mean' then e.speed_off else s.speed_off end as speed_pct,
    100 * case e.estimator
        when 'site_mean' then e.flow_off
        when 'scaled_count' then 1 + coalesce(s.flow_off - s.scored, 0) / e.occupied
        else s.flow_off / nullif(s.scored, 0)
    end as flow_pct,
    case
        when e.estimator in ('site_mean', 'scaled_count') then 100
        else 100 * coalesce(s.answered, 0) / e.bins
    end as coverage_pct,
    100 * s.inside as in_interval_pct,
    100 * case e.estimator
        when 'site_mean' then e.density_gap / e.density_size
        when 'scaled_count'
            then 1 + (coalesce(s.density_gap, 0) - coalesce(s.density_size, 0)) / e.density_size
        else s.density_gap / s.density_size
    end as weighted_density_pct,
    100 * case e.estimator
        when 'site_mean' then e.speed_gap / e.speed_size
        else s.speed_gap / nullif(s.speed_size, 0)
    end as weighted_speed_pct,
    100 * case e.estimator
        when 'site_mean' then e.flow_gap / e.flow_size
        when 'scaled_count'
            then 1 + (coalesce(s.flow_gap, 0) - coalesce(s.flow_size, 0)) / e.flow_size
        else s.flow_gap / nullif(s.flow_size, 0)
    end as weighted_flow_pct
from expected as e
left join scored as s
    on
        e.recording_id = s.recording_id
        and e.sampling_period_ms = s.sampling_period_ms
        and e.penetration = s.penetration
        and e.draw = s.draw
        and e.truth = s.truth
        and e.estimator = s.estimator
where e.calibrated or e.estimator not in ('ptm1', 'ptm2', 'lwr')
