-- The denoised positions that a vehicle would report as a probe.
-- One row per track, sampling period and report.
--
-- Time is cut into slots of one period, and a probe reports the first point of each. The first
-- slot begins half a step before the track, so that this is the point nearest to each multiple of
-- the period, even where the clock jitters.
-- @inline internal.thinned_points
with tracks as (
    select
        *,
        (t_ms[len(t_ms)] - t_ms[1]) / (len(t_ms) - 1) as step_ms
    from internal.truth_tracks
    where recording_id in (select studied.recording_id from internal.studied_recordings as studied)
),

points_in_order as (
    select
        track_id,
        recording_id,
        step_ms,
        t_ms[1] - floor((step_ms - 1) / 2)::bigint as origin_ms,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(list_concat([t_ms[1] - 1000000000000], t_ms[1:len(t_ms) - 1])) as before_ms
    from tracks
)

select
    fixes.track_id,
    fixes.recording_id,
    periods.sampling_period_ms,
    fixes.t_ms,
    fixes.x_m
from points_in_order as fixes
cross join internal.sampling_periods as periods
where
    -- The point before lies further back than the start of this one's slot.
    fixes.t_ms - fixes.before_ms > (fixes.t_ms - fixes.origin_ms) % periods.sampling_period_ms
    -- Data cannot be sampled more often than it was recorded.
    and periods.sampling_period_ms >= 0.8 * fixes.step_ms
