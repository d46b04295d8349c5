-- What estimates are fitted to and scored against. One row per bin and definition of density, in
-- recordings of all the traffic. Empty bins are NULL, and so are those where tracking is blind.
-- @table internal.truth_bins
select
    bins.recording_id,
    bins.t_bin,
    bins.x_bin,
    truths.truth,
    case
        when truths.truth = 'edie' then totals.density_edie_vpm else totals.density_count_vpm
    end as density_vpm,
    totals.speed_mps
from internal.bins as bins
inner join internal.recordings as recordings on bins.recording_id = recordings.recording_id
cross join internal.truths as truths
left join internal.bin_totals as totals
    on
        bins.recording_id = totals.recording_id
        and bins.t_bin = totals.t_bin
        and bins.x_bin = totals.x_bin
where recordings.traffic = 'complete'
