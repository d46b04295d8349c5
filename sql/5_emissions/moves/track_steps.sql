-- Each track cut into steps of a second, or longer where its reports are sparse or noisy, with the
-- time and position of each step's middle. One row per track.
--
-- A step's state stands for its operating modes. It is below zero where the step is too long to
-- show them. The positions are the loaded ones, as the ground truth's spans may grow with a trip.
-- @table internal.track_steps
-- @per track
with cut as (
    select
        tracks.track_id,
        tracks.recording_id,
        motion_steps(tracks.t_ms, tracks.x_m, settings.grade) as steps
    from internal.tracks as tracks
    cross join internal.moves_settings as settings
)

select
    cut.track_id,
    cut.recording_id,
    cut.steps.t_ms,
    cut.steps.x_m,
    cut.steps.seconds,
    cut.steps.state
from cut
