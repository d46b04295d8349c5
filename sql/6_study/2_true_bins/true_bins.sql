-- Density, speed and flow of the traffic, from the ground truth. One row per recording and bin.
-- An empty bin is NULL, and so is one where tracking is blind. So are density and flow where the
-- data is declared a subset of the traffic.
-- @view true_bins
-- @adhoc
-- @column density_edie_vpm: Time spent in the bin ÷ its area, over all lanes (vehicles/m).
-- @column density_count_vpm: Vehicles seen in the bin ÷ its length, as in the paper (vehicles/m).
-- @column vehicles: Number of vehicles seen in the bin.
select
    recordings.site,
    recordings.recording,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    case when recordings.traffic != 'subset' then totals.density_edie_vpm end as density_edie_vpm,
    case when recordings.traffic != 'subset' then totals.density_count_vpm end as density_count_vpm,
    totals.speed_mps,
    case when recordings.traffic != 'subset' then totals.flow_vps end as flow_vps,
    coalesce(totals.vehicles, 0) as vehicles,
    recordings.traffic
from internal.bins as bins
inner join internal.studied_recordings as recordings on bins.recording_id = recordings.recording_id
left join internal.bin_totals as totals
    on
        bins.recording_id = totals.recording_id
        and bins.t_bin = totals.t_bin
        and bins.x_bin = totals.x_bin
-- Anonymous reports have no paths to measure.
where recordings.step_ms is not null
