-- Sums of the true emission rates at each track's points. One row per track, pollutant and bin.
-- @table internal.track_emission_bins
-- @per track
with rated as (
    select
        tracks.track_id,
        tracks.recording_id,
        models.emission_id,
        tracks.t_ms,
        tracks.x_m,
        emission_rate_along(models.coefficients, tracks.v_mps, tracks.a_mps2) as rates
    from internal.truth_tracks as tracks
    inner join internal.track_models as models on tracks.track_id = models.track_id
    inner join internal.recordings as recordings on tracks.recording_id = recordings.recording_id
    where models.studied and recordings.traffic = 'complete'
),

samples as (
    select
        track_id,
        recording_id,
        emission_id,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(rates) as rate
    from rated
)

select
    track_id,
    recording_id,
    emission_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    count(rate) as points,
    sum(rate) as rate
from internal.binned_samples
group by track_id, recording_id, emission_id, t_bin, x_bin
