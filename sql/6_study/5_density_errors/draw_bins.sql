-- What one draw of probes reports in each bin; the model's densities are means over its reports.
-- One row per recording, sampling period, penetration, draw and bin that a probe passes through.
-- @table internal.draw_bins
select
    drawn.recording_id,
    sums.sampling_period_ms,
    drawn.penetration,
    drawn.draw,
    sums.t_bin,
    sums.x_bin,
    count(*) as vehicles,
    sum(sums.time_s) as time_s,
    sum(sums.distance_m) as distance_m,
    sum(sums.reports)::bigint as reports,
    sum(sums.ptm1_edie) / sum(sums.reports) as ptm1_edie,
    sum(sums.ptm1_count) / sum(sums.reports) as ptm1_count,
    sum(sums.ptm2_edie) / sum(sums.reports) as ptm2_edie,
    sum(sums.ptm2_count) / sum(sums.reports) as ptm2_count,
    sum(sums.lwr_edie) / sum(sums.reports) as lwr_edie,
    sum(sums.lwr_count) / sum(sums.reports) as lwr_count
from internal.probe_track_bins as sums
inner join internal.draw_tracks as drawn on sums.track_id = drawn.track_id
group by
    drawn.recording_id,
    sums.sampling_period_ms,
    drawn.penetration,
    drawn.draw,
    sums.t_bin,
    sums.x_bin
