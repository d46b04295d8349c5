-- VT-Micro's HC, corrected if the model file allows. One row per bin that has it.
-- @inline internal.estimate_hc
select
    rates.recording_id,
    rates.t_bin,
    rates.x_bin,
    coalesce(rates.corrected_rate, rates.rate) as hc_gps
from internal.corrected_emission_rates as rates
inner join internal.pollutants as pollutants on rates.emission_id = pollutants.emission_id
where pollutants.model = 'vt_micro' and pollutants.pollutant = 'HC'
