-- Density, speed and flow of all loaded vehicles. One row per bin that has any, unless
-- tracking is blind in it.
-- @table internal.bin_totals
with limits as (
    -- Of a bin's traffic. Less does not matter beside the errors that are studied.
    select 0.05 as most_missing_share
),

blind as (
    select
        bins.recording_id,
        bins.x_bin
    from internal.bins as bins
    inner join internal.blind_stretches as dips
        on
            bins.recording_id = dips.recording_id
            and bins.x_start_m < dips.to_x_m
            and bins.x_end_m > dips.from_x_m
    cross join limits
    where bins.t_bin = 0
    group by bins.recording_id, bins.x_bin
    having
        sum(
            dips.share / bins.length_m
            * (least(bins.x_end_m, dips.to_x_m) - greatest(bins.x_start_m, dips.from_x_m))
        ) > min(limits.most_missing_share)
),

sums as (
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
    inner join internal.studied_recordings as studied on ends.recording_id = studied.recording_id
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
left join blind on sums.recording_id = blind.recording_id and sums.x_bin = blind.x_bin
where blind.x_bin is null
