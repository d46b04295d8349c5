-- Mean relative error of the bins' emission rates for one draw of probes.
-- One row per scenario, pollutant and definition of density.
-- @table internal.draw_emission_errors
select
    recording_id,
    sampling_period_ms,
    penetration,
    draw,
    emission_id,
    truth,
    100 * sum(bins_off) / nullif(sum(scored), 0) as error_pct,
    sum(answered)::bigint as answered
from internal.road_emissions
group by recording_id, sampling_period_ms, penetration, draw, emission_id, truth
