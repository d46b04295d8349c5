-- The mean emission rate per vehicle in one draw's reports.
-- One row per scenario, pollutant and bin with a report.
-- @table internal.draw_emission_rates
select
    drawn.recording_id,
    sums.sampling_period_ms,
    drawn.penetration,
    drawn.draw,
    sums.emission_id,
    sums.t_bin,
    sums.x_bin,
    sum(sums.rate) / nullif(sum(sums.reports), 0) as rate,
    sum(sums.reports)::bigint as reports
from internal.probe_track_emissions as sums
inner join internal.draw_tracks as drawn on sums.track_id = drawn.track_id
group by
    drawn.recording_id,
    sums.sampling_period_ms,
    drawn.penetration,
    drawn.draw,
    sums.emission_id,
    sums.t_bin,
    sums.x_bin
