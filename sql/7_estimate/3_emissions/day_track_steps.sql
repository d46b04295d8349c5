-- track_steps for a sample of a day's tracks, which is all that shares of modes need.
-- One row per track of the sample.
-- @table staging.day_track_steps
-- @replaces internal.track_steps
with counted as (
    select
        track_id,
        -- The hash spreads the sample over the day.
        sum((last_ms - first_ms) / greatest(step_ms, 1000)) over (
            partition by recording_id
            order by md5(concat_ws(':', vehicle, first_ms)), track_id
            rows between unbounded preceding and 1 preceding
        ) as earlier_steps
    from internal.track_ends
),

cut as (
    select
        tracks.track_id,
        tracks.recording_id,
        motion_steps(tracks.t_ms, tracks.x_m, settings.grade) as steps
    from internal.tracks as tracks
    inner join counted on tracks.track_id = counted.track_id
    cross join internal.moves_settings as settings
    -- Four times as many change a day's totals by under 1%.
    where round(coalesce(counted.earlier_steps, 0)) < 200000
)

select
    cut.track_id,
    cut.recording_id,
    cut.steps.t_ms,
    cut.steps.x_m,
    cut.steps.seconds,
    cut.steps.state
from cut
