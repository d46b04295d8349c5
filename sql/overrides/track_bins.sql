-- internal.track_bins with no UDF, so that any client can call true_bins_at.
-- @table internal.track_bins
with segments as (
    select
        track_id,
        recording_id,
        unnest(t_ms[1:len(t_ms) - 1]) as t0_ms,
        unnest(t_ms[2:len(t_ms)]) as t1_ms,
        unnest(x_m[1:len(x_m) - 1]) as x0_m,
        unnest(x_m[2:len(x_m)]) as x1_m
    from internal.truth_tracks
)

select
    track_id,
    t_bin,
    x_bin,
    sum(time_s) as time_s,
    sum(distance_m) as distance_m
from internal.clipped_segments
group by track_id, t_bin, x_bin
