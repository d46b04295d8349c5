-- A bin's emission rate with the fused density, made as `estimate` makes it: the probes have their
-- own rate, and the other vehicles the mean of all reports in bins of that speed.
-- One row per scenario, pollutant, definition of density and bin.
-- @inline internal.fused_emissions
with classed as (
    select
        fused.recording_id,
        fused.sampling_period_ms,
        fused.penetration,
        fused.draw,
        fused.truth,
        pollutants.emission_id,
        fused.t_bin,
        fused.x_bin,
        fused.density_vpm * grid.bin_length_m as vehicles,
        -- As in estimate_emission_rates.
        floor(fused.speed_mps / 2 + 0.4999) as speed_class,
        own.rate as own_rate,
        own.reports,
        own.reports * fused.sampling_period_ms / grid.bin_duration_ms as probes
    from internal.fused_draw_bins as fused
    inner join internal.grid as grid on fused.recording_id = grid.recording_id
    inner join internal.pollutants as pollutants on pollutants.studied
    left join internal.draw_emission_rates as own
        on
            fused.recording_id = own.recording_id
            and fused.sampling_period_ms = own.sampling_period_ms
            and fused.penetration = own.penetration
            and fused.draw = own.draw
            and pollutants.emission_id = own.emission_id
            and fused.t_bin = own.t_bin
            and fused.x_bin = own.x_bin
    where fused.density_vpm is not null
),

usual as (
    select
        *,
        coalesce(
            sum(own_rate * reports) over alike / nullif(sum(reports) over alike, 0),
            sum(own_rate * reports) over scenario / nullif(sum(reports) over scenario, 0)
        ) as usual_rate
    from classed
    window
        scenario as (
            partition by recording_id, sampling_period_ms, penetration, draw, truth, emission_id
        ),
        alike as (
            partition by
                recording_id, sampling_period_ms, penetration, draw, truth, emission_id, speed_class
        )
)

select
    recording_id,
    sampling_period_ms,
    penetration,
    draw,
    emission_id,
    truth,
    t_bin,
    x_bin,
    vehicles * usual_rate + least(probes, vehicles) * coalesce(own_rate - usual_rate, 0) as rate
from usual
where usual_rate is not null
