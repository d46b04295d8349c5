-- What the traffic in each bin emits by MOVES, with a column per built-in pollutant. The interval
-- is the density's alone: internal.moves_fleet has the rest. One row per bin that has a density.
-- @inline internal.moves_bins
with rates as (
    select
        recording_id,
        state,
        max(case when pollutant = 'CO2' then rate end) as co2,
        max(case when pollutant = 'fuel' then rate end) as fuel,
        max(case when pollutant = 'NOx' then rate end) as nox,
        max(case when pollutant = 'CO' then rate end) as co,
        max(case when pollutant = 'HC' then rate end) as hc,
        max(case when pollutant = 'PM' then rate end) as pm
    from internal.moves_state_rates
    group by recording_id, state
)

select
    bins.recording_id,
    bins.t_bin,
    bins.x_bin,
    bins.vehicles * rates.co2 as co2_gps,
    bins.vehicles_low * rates.co2 as co2_low_gps,
    bins.vehicles_high * rates.co2 as co2_high_gps,
    bins.vehicles * rates.fuel as fuel_lps,
    bins.vehicles * rates.nox as nox_gps,
    bins.vehicles * rates.co as co_gps,
    bins.vehicles * rates.hc as hc_gps,
    bins.vehicles * rates.pm as pm_gps
from internal.moves_field as bins
inner join rates on bins.recording_id = rates.recording_id and bins.state = rates.state
