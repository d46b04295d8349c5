-- The time that each track spends in each bin, and the distance that it covers there.
-- One row per track and bin. overrides/track_bins.sql says the same in plain SQL.
-- @table internal.track_bins
-- @per track
with cut as (
    select
        tracks.track_id,
        bin_visits(tracks.t_ms, tracks.x_m, {
            'from_ms': grid.from_ms::double,
            'bin_duration_ms': grid.bin_duration_ms::double,
            't_bins': grid.t_bins::double,
            'from_x_m': grid.from_x_m,
            'bin_length_m': grid.bin_length_m,
            'x_bins': grid.x_bins::double
        }) as visited
    from internal.truth_tracks as tracks
    inner join internal.grid as grid on tracks.recording_id = grid.recording_id
),

visits as (
    select
        track_id,
        unnest(visited.t_bin) as t_bin,
        unnest(visited.x_bin) as x_bin,
        unnest(visited.time_s) as time_s,
        unnest(visited.distance_m) as distance_m
    from cut
)

select
    track_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    sum(time_s) as time_s,
    sum(distance_m) as distance_m
from visits
group by track_id, t_bin, x_bin
