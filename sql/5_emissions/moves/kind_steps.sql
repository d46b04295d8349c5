-- The steps of all tracks as rows. One row per step and kind of vehicle that its track counts as.
-- @inline internal.kind_steps
with steps as (
    select
        tracks.recording_id,
        kinds.kind,
        kinds.weight,
        unnest(tracks.t_ms) as t_ms,
        unnest(tracks.x_m) as x_m,
        unnest(tracks.state) as state,
        unnest(tracks.seconds) as seconds
    from internal.track_steps as tracks
    inner join internal.track_kinds as kinds on tracks.track_id = kinds.track_id
)

select
    recording_id,
    kind,
    t_ms,
    x_m,
    state,
    weight * seconds as seconds
from steps
