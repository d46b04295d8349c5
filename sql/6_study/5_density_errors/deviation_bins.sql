-- How far traffic is from equilibrium, by Method 1 on the ground truth, with model_constants.
-- One row per recording and bin; NULL where the bin is empty.
-- @view deviation_bins
-- @adhoc
-- @column deviation: Mean deviation, from -1 (slower than equilibrium) to 1 (faster).
-- @column abs_deviation: Mean size of the deviation, from 0 to 1.
with means as (
    select
        recording_id,
        t_bin,
        x_bin,
        sum(deviation) / nullif(sum(points), 0) as deviation,
        sum(abs_deviation) / nullif(sum(points), 0) as abs_deviation
    from internal.track_deviations
    group by recording_id, t_bin, x_bin
)

select
    recordings.recording,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    means.deviation,
    means.abs_deviation
from internal.bins as bins
inner join internal.studied_recordings as recordings on bins.recording_id = recordings.recording_id
left join means
    on
        bins.recording_id = means.recording_id
        and bins.t_bin = means.t_bin
        and bins.x_bin = means.x_bin
