-- One row per track: its denoised position, speed, acceleration and jerk at each of its times.
-- @table internal.truth_tracks
-- @per track
with denoised as (
    select
        tracks.track_id,
        tracks.recording_id,
        tracks.vehicle,
        tracks.vehicle_class,
        tracks.t_ms,
        denoise_track(tracks.t_ms, tracks.x_m, denoising.steps) as truth
    from internal.tracks as tracks
    cross join internal.denoising as denoising
)

select
    denoised.track_id,
    denoised.recording_id,
    denoised.vehicle,
    denoised.vehicle_class,
    denoised.t_ms,
    denoised.truth.x_m,
    denoised.truth.v_mps,
    denoised.truth.a_mps2,
    denoised.truth.jerk_mps3
from denoised
