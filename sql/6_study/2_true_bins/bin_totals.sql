-- Density, speed and flow of all loaded vehicles. One row per bin that has any.
-- @table internal.bin_totals
with sums as (
    select
        ends.recording_id,
        parts.t_bin,
        parts.x_bin,
        count(distinct ends.vehicle) as vehicles,
        sum(parts.time_s) as time_s,
        -- Noise can make standing traffic seem to creep backwards.
        greatest(sum(parts.distance_m), 0) as distance_m
    from internal.track_bins as parts
    inner join internal.track_ends as ends on parts.track_id = ends.track_id
    group by ends.recording_id, parts.t_bin, parts.x_bin
)

select
    sums.recording_id,
    sums.t_bin,
    sums.x_bin,
    sums.vehicles,
    sums.time_s,
    sums.distance_m,
    sums.time_s / bins.area_ms as density_edie_vpm,
    sums.vehicles / bins.length_m as density_count_vpm,
    sums.distance_m / sums.time_s as speed_mps,
    sums.distance_m / bins.area_ms as flow_vps
from sums
inner join internal.bins as bins
    on sums.recording_id = bins.recording_id and sums.t_bin = bins.t_bin and sums.x_bin = bins.x_bin
