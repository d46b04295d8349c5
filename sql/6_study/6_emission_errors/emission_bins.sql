-- Emission rate in each bin as one draw of probes estimates it, beside the truth. One row per
-- recording, pollutant, truth, sampling period, penetration, draw and bin with a report.
-- @view emission_bins
-- @column estimated_rate: The probes' mean rate × the vehicles in the bin by Method 1 (unit/s).
-- @column true_rate: The true mean rate × the vehicles truly in the bin (unit/s).
select
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    guess.truth,
    guess.sampling_period_ms / 1000 as sampling_period_s,
    guess.penetration,
    guess.draw,
    bins.t_start_s,
    bins.x_start_m,
    guess.rate as estimated_rate,
    guess.true_rate
from internal.draw_emissions as guess
inner join internal.recordings as recordings on guess.recording_id = recordings.recording_id
inner join internal.pollutants as pollutants on guess.emission_id = pollutants.emission_id
inner join internal.bins as bins
    on
        guess.recording_id = bins.recording_id
        and guess.t_bin = bins.t_bin
        and guess.x_bin = bins.x_bin
