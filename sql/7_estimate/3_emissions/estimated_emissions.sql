-- Emissions of all the traffic, estimated from probe trajectories by `probewave estimate`.
-- One row per recording, pollutant of the --pollutants setting, and bin with a density.
-- @view estimated_emissions
-- @column estimated_rate: A rate per vehicle, from the probes, × the vehicles in the bin (unit/s).
-- @column corrected_rate: The same after the model file's correction; NULL without one (unit/s).
with shared as (
    select
        *,
        -- The intercept is for the whole stretch, and is shared among its bins.
        rate / nullif(sum(rate) over (partition by recording_id, emission_id, t_bin), 0) as part
    from internal.estimate_emission_rates
)

select
    recordings.site,
    recordings.recording,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    (grid.from_ms + shared.t_bin * grid.bin_duration_ms) / 1000 as t_start_s,
    grid.from_x_m + shared.x_bin * grid.bin_length_m as x_start_m,
    shared.rate as estimated_rate,
    case
        when fixes.slope is not null
            then greatest(fixes.intercept * coalesce(shared.part, 0) + fixes.slope * shared.rate, 0)
    end as corrected_rate
from shared
inner join internal.recordings as recordings on shared.recording_id = recordings.recording_id
inner join internal.pollutants as pollutants on shared.emission_id = pollutants.emission_id
inner join internal.grid as grid on shared.recording_id = grid.recording_id
left join internal.estimate_corrections as fixes
    on shared.recording_id = fixes.recording_id and shared.emission_id = fixes.emission_id
