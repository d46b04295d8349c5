-- Distance over time in a recording's bins: the estimate's if it has one, and else that of the
-- vehicles loaded. One row per recording with a speed.
-- It reads only what format 1 has too, so its query also works on such a database.
-- @table internal.recording_speeds
-- @per day
with speeds as (
    select
        recording,
        speed_mps,
        coalesce(flow_vps / nullif(speed_mps, 0), density_vpm) as density_edie_vpm
    from estimated_bins
    where speed_mps is not null
),

estimated as (
    select
        recording,
        sum(weight_vpm * speed_mps) / nullif(sum(weight_vpm), 0) as mean_speed_mps,
        case when count(density_edie_vpm) > 0 then 'estimate' else 'speeds only' end as basis
    from internal.weighed_speeds
    group by recording
),

loaded as (
    select
        recording_id,
        sum(distance_m) / nullif(sum(time_s), 0) as mean_speed_mps
    from internal.bin_totals
    group by recording_id
)

select
    recordings.recording_id,
    coalesce(estimated.mean_speed_mps, loaded.mean_speed_mps) as mean_speed_mps,
    coalesce(estimated.basis, 'vehicles loaded') as basis
from internal.recordings as recordings
left join estimated on recordings.recording = estimated.recording
left join loaded on recordings.recording_id = loaded.recording_id
where coalesce(estimated.mean_speed_mps, loaded.mean_speed_mps) is not null
