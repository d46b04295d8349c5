-- Emission rate of the whole stretch over time: true, estimated from one draw of probes, and
-- corrected. One row per recording, pollutant, truth, sampling period, penetration, draw and time
-- step with a report.
-- @view emission_series
-- @column true_rate: Sum of the bins' true rates (unit/s).
-- @column estimated_rate: Sum of the estimated rates of the bins that have a report (unit/s).
-- @column corrected_rate: That estimate through the line in correction_factors (unit/s).
select
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    series.truth,
    series.sampling_period_ms / 1000 as sampling_period_s,
    series.penetration,
    series.draw,
    (grid.from_ms + series.t_bin * grid.bin_duration_ms) / 1000 as t_start_s,
    series.true_rate,
    series.estimated_rate,
    fits.intercept + fits.slope * series.estimated_rate as corrected_rate
from internal.road_emissions as series
inner join internal.recordings as recordings on series.recording_id = recordings.recording_id
inner join internal.grid as grid on series.recording_id = grid.recording_id
inner join internal.pollutants as pollutants on series.emission_id = pollutants.emission_id
left join internal.correction_fits as fits
    on
        recordings.site = fits.site
        and series.emission_id = fits.emission_id
        and series.truth = fits.truth
        and series.sampling_period_ms = fits.sampling_period_ms
        and series.penetration = fits.penetration
        and fits.draw is null
        and fits.half is null
