-- The fused estimator's model for each site, from all its recordings of all the traffic.
-- Only `export-model` needs it, so it is not stored. One row per site.
-- @inline internal.site_models
with lessons as (
    select
        recordings.site,
        bool_or(recordings.simulated) as simulated,
        avg(grid.x_bins * grid.bin_length_m) as stretch_m,
        max(grid.bin_duration_ms) / 1000 as duration_s,
        list({
            'part': training.recording_id::double,
            'subset': training.subset::double,
            'length_m': grid.bin_length_m,
            't_bin': training.t_bin::double,
            'x_bin': training.x_bin::double,
            'time_s': training.time_s,
            'distance_m': training.distance_m
        }) as bins
    from internal.fused_training as training
    inner join internal.grid as grid on training.recording_id = grid.recording_id
    inner join internal.recordings as recordings on training.recording_id = recordings.recording_id
    group by recordings.site
)

select
    site,
    simulated,
    stretch_m,
    fused_fit(bins, duration_s) as model
from lessons
