-- True emission rate in each bin. One row per recording of all the traffic, pollutant of the
-- sampling study, truth and bin with traffic.
-- @view true_emission_bins
-- @column rate: Mean rate per vehicle × the vehicles in the bin (unit/s).
select
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    actual.truth,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    actual.rate
from internal.true_emissions as actual
inner join internal.recordings as recordings on actual.recording_id = recordings.recording_id
inner join internal.pollutants as pollutants on actual.emission_id = pollutants.emission_id
inner join internal.bins as bins
    on
        actual.recording_id = bins.recording_id
        and actual.t_bin = bins.t_bin
        and actual.x_bin = bins.x_bin
