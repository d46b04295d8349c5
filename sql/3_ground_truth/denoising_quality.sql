-- Two rows per recording: how plausible its ground truth is, and for comparison, plain differences
-- of its raw positions.
-- @view denoising_quality
-- @column series: denoised (ground_truth) or raw (plain differences of the loaded positions).
-- @column recipe: two_step, smoothing, regularization or custom. NULL for the raw series.
-- @column points: Number of points scored.
-- @column implausible_acceleration_pct: Share of accelerations below −8 or above 5 m/s² (%).
-- @column implausible_jerk_pct: Share of jerks beyond ±15 m/s³ (%).
-- @column jerk_sign_changes_per_s: How often a vehicle's jerk changes sign (1/s).
-- @column negative_speed_pct: Share of speeds below zero (%).
-- @column position_shift_rms_m: Root mean square distance from the raw positions (m).
-- @column position_shift_max_m: Largest distance from a raw position (m).
-- @column speed_mismatch_rms_mps: Root mean square gap between a step's distance ÷ time and the
--   mean of the speeds at its ends (m/s). Zero where position and speed are consistent.
with totals as (
    select
        recording_id,
        series,
        sum(points)::bigint as points,
        100 * sum(implausible_accelerations) / nullif(sum(accelerations), 0) as acceleration_pct,
        100 * sum(implausible_jerks) / nullif(sum(jerks), 0) as jerk_pct,
        sum(jerk_sign_changes) / nullif(sum(duration_s), 0) as jerk_sign_changes_per_s,
        100 * sum(negative_speeds) / nullif(sum(speeds), 0) as negative_speed_pct,
        sqrt(sum(squared_shift) / nullif(sum(points), 0)) as position_shift_rms_m,
        max(max_shift_m) as position_shift_max_m,
        sqrt(sum(squared_mismatch) / nullif(sum(points - 1), 0)) as speed_mismatch_rms_mps
    from internal.track_quality
    group by recording_id, series
)

select
    recordings.recording,
    totals.series,
    case when totals.series = 'denoised' then denoising.recipe end as recipe,
    totals.points,
    totals.acceleration_pct as implausible_acceleration_pct,
    totals.jerk_pct as implausible_jerk_pct,
    totals.jerk_sign_changes_per_s,
    totals.negative_speed_pct,
    totals.position_shift_rms_m,
    totals.position_shift_max_m,
    totals.speed_mismatch_rms_mps
from totals
inner join internal.recordings as recordings on totals.recording_id = recordings.recording_id
cross join internal.denoising as denoising
