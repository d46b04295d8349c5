-- The paper's estimate of a bin's emission rate: the probes' mean rate times the vehicles that
-- Method 1 puts in it. One row per scenario, pollutant, definition of density and bin with a
-- report.
-- @inline internal.draw_emissions
with estimated as (
    select
        rates.recording_id,
        rates.sampling_period_ms,
        rates.penetration,
        rates.draw,
        rates.emission_id,
        truths.truth,
        rates.t_bin,
        rates.x_bin,
        rates.rate * grid.bin_length_m
        * case when truths.truth = 'edie' then probes.ptm1_edie else probes.ptm1_count end as rate
    from internal.draw_emission_rates as rates
    inner join internal.draw_bins as probes
        on
            rates.recording_id = probes.recording_id
            and rates.sampling_period_ms = probes.sampling_period_ms
            and rates.penetration = probes.penetration
            and rates.draw = probes.draw
            and rates.t_bin = probes.t_bin
            and rates.x_bin = probes.x_bin
    inner join internal.grid as grid on rates.recording_id = grid.recording_id
    cross join internal.truths as truths
)

select
    estimated.*,
    actual.rate as true_rate
from estimated
inner join internal.true_emissions as actual
    on
        estimated.recording_id = actual.recording_id
        and estimated.emission_id = actual.emission_id
        and estimated.truth = actual.truth
        and estimated.t_bin = actual.t_bin
        and estimated.x_bin = actual.x_bin
where estimated.rate is not null
