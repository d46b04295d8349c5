-- The amounts that every total is a sum of. Delay is time spent × max(0, 1 − speed ÷ free speed),
-- bin by bin. One row per recording, slot (five minutes, in whole bins) and bin along the road.
-- @table internal.corridor_cells
with speeds as (
    select
        bins.*,
        grid.bin_duration_ms,
        grid.from_ms + bins.t_bin * grid.bin_duration_ms as t_ms,
        (ceil(rules.slot_ms / grid.bin_duration_ms) * grid.bin_duration_ms)::bigint as slot_ms,
        grid.bin_length_m * grid.bin_duration_ms / 1000 as area_ms,
        free.free_speed_mps,
        greatest(0, 1 - bins.speed_mps / free.free_speed_mps) as lost_share,
        greatest(0, 1 - coalesce(bins.speed_high_mps, bins.speed_mps) / free.free_speed_mps)
            as lost_low_share,
        greatest(0, 1 - coalesce(bins.speed_low_mps, bins.speed_mps) / free.free_speed_mps)
            as lost_high_share,
        -- With --density count, the interval is that of another density than Edie's.
        coalesce(bins.density_edie_vpm / nullif(bins.density_vpm, 0), 1) as edie_share,
        moves.co2_gps,
        moves.co2_low_gps,
        moves.co2_high_gps
    from internal.estimate_results as bins
    inner join internal.grid as grid on bins.recording_id = grid.recording_id
    inner join internal.day_free_speeds as free
        on bins.recording_id = free.recording_id and bins.x_bin = free.x_bin
    cross join internal.corridor_rules as rules
    left join internal.moves_bins as moves
        on
            bins.recording_id = moves.recording_id
            and bins.t_bin = moves.t_bin
            and bins.x_bin = moves.x_bin
    where bins.speed_mps is not null
)

select
    recording_id,
    (floor(t_ms / slot_ms) * slot_ms)::bigint as t_ms,
    slot_ms,
    x_bin,
    min(x_start_m)::double as x_start_m,
    min(x_end_m)::double as x_end_m,
    min(free_speed_mps) as free_speed_mps,
    sum(area_ms) as area_ms,
    sum(case when density_edie_vpm is not null then area_ms else 0 end) as scaled_area_ms,
    sum(area_ms * weight_vpm * speed_mps) as weighed_distance_m,
    sum(area_ms * weight_vpm) as weighed_time_s,
    sum(area_ms * weight_vpm * lost_share) as weighed_delay_s,
    sum(area_ms * flow_vps) as distance_m,
    sum(area_ms * coalesce(flow_low_vps, edie_share * density_low_vpm * speed_mps))
        as distance_low_m,
    sum(area_ms * coalesce(flow_high_vps, edie_share * density_high_vpm * speed_mps))
        as distance_high_m,
    sum(area_ms * density_edie_vpm) as time_s,
    sum(area_ms * edie_share * density_low_vpm) as time_low_s,
    sum(area_ms * edie_share * density_high_vpm) as time_high_s,
    sum(area_ms * density_edie_vpm * lost_share) as delay_s,
    -- Where traffic is slower than estimated it is also denser, so the two errors add up.
    sum(area_ms * edie_share * density_low_vpm * lost_low_share) as delay_low_s,
    sum(area_ms * edie_share * density_high_vpm * lost_high_share) as delay_high_s,
    sum(bin_duration_ms * co2_gps) / 1000 as co2_g,
    sum(bin_duration_ms * co2_low_gps) / 1000 as co2_low_g,
    sum(bin_duration_ms * co2_high_gps) / 1000 as co2_high_g
from internal.weighed_speeds
group by recording_id, floor(t_ms / slot_ms), slot_ms, x_bin
