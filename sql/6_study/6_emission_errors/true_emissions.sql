-- A bin's true emission rate: the mean rate per vehicle times the vehicles in it.
-- One row per bin with traffic, pollutant and definition of density.
-- @table internal.true_emissions
with means as (
    select
        recording_id,
        emission_id,
        t_bin,
        x_bin,
        sum(rate) / nullif(sum(points), 0) as rate
    from internal.track_emission_bins
    group by recording_id, emission_id, t_bin, x_bin
)

select
    means.recording_id,
    means.emission_id,
    actual.truth,
    means.t_bin,
    means.x_bin,
    means.rate * actual.density_vpm * grid.bin_length_m as rate
from means
inner join internal.grid as grid on means.recording_id = grid.recording_id
inner join internal.truth_bins as actual
    on
        means.recording_id = actual.recording_id
        and means.t_bin = actual.t_bin
        and means.x_bin = actual.x_bin
