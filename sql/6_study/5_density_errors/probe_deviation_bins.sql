-- Deviation from equilibrium as one draw of probes reports it, by Method 1. One row per recording,
-- sampling period, penetration, draw and bin with a report.
-- @view probe_deviation_bins
-- @column deviation: Mean deviation, from -1 (slower than equilibrium) to 1 (faster).
-- @column abs_deviation: Mean size of the deviation, from 0 to 1.
with drawn as (
    select
        members.recording_id,
        sums.sampling_period_ms,
        members.penetration,
        members.draw,
        sums.t_bin,
        sums.x_bin,
        sum(sums.deviation) / sum(sums.reports) as deviation,
        sum(sums.abs_deviation) / sum(sums.reports) as abs_deviation
    from internal.probe_track_bins as sums
    inner join internal.draw_tracks as members on sums.track_id = members.track_id
    group by
        members.recording_id,
        sums.sampling_period_ms,
        members.penetration,
        members.draw,
        sums.t_bin,
        sums.x_bin
)

select
    recordings.recording,
    probes.sampling_period_ms / 1000 as sampling_period_s,
    probes.penetration,
    probes.draw,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    probes.deviation,
    probes.abs_deviation
from drawn as probes
inner join internal.recordings as recordings on probes.recording_id = recordings.recording_id
inner join internal.bins as bins
    on
        probes.recording_id = bins.recording_id
        and probes.t_bin = bins.t_bin
        and probes.x_bin = bins.x_bin
where probes.deviation is not null
