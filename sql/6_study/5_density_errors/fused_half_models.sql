-- The model that estimates each half of a recording, fitted on the other half.
-- One row per recording of all the traffic and half, if the other has traffic.
-- @table internal.fused_half_models
with lessons as (
    select
        halves.recording_id,
        halves.half,
        halves.duration_s,
        list({
            'part': 0::double,
            'subset': training.subset::double,
            'length_m': halves.length_m,
            't_bin': (training.t_bin - halves.first_bin)::double,
            'x_bin': training.x_bin::double,
            'time_s': training.time_s,
            'distance_m': training.distance_m
        }) as bins
    from internal.fused_training as training
    inner join internal.fused_halves as halves
        on
            training.recording_id = halves.recording_id
            and training.t_bin >= halves.first_bin
            and training.t_bin < halves.first_bin + halves.t_bins
    group by halves.recording_id, halves.half, halves.duration_s
)

select
    recording_id,
    3 - half as half,
    fused_fit(bins, duration_s) as model
from lessons
