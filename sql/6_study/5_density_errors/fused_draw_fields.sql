-- The fused estimate from each draw of probes, as lists. One row per scenario and half of the time.
-- @table internal.fused_draw_fields
with reported as (
    select
        probes.recording_id,
        probes.sampling_period_ms,
        probes.penetration,
        probes.draw,
        case when 2 * probes.t_bin < grid.t_bins then 1 else 2 end as half,
        list({
            't_bin': (probes.t_bin % ceil(grid.t_bins / 2))::double,
            'x_bin': probes.x_bin::double,
            'vehicles': probes.vehicles::double,
            'time_s': probes.time_s,
            'distance_m': probes.distance_m
        }) as bins
    from internal.draw_bins as probes
    inner join internal.grid as grid on probes.recording_id = grid.recording_id
    group by
        probes.recording_id,
        probes.sampling_period_ms,
        probes.penetration,
        probes.draw,
        case when 2 * probes.t_bin < grid.t_bins then 1 else 2 end
)

select
    scenarios.recording_id,
    scenarios.sampling_period_ms,
    scenarios.penetration,
    scenarios.draw,
    halves.first_bin,
    halves.t_bins,
    halves.x_bins,
    fused_estimate(
        {
            't_bins': halves.t_bins::double,
            'x_bins': halves.x_bins::double,
            'length_m': halves.length_m,
            'duration_s': halves.duration_s,
            'period_s': scenarios.sampling_period_ms / 1000,
            'anonymous': 0::double
        },
        reported.bins, null, models.model, scenarios.penetration, 'fixed_kernel'
    ) as fused
from internal.scenarios as scenarios
inner join internal.fused_halves as halves on scenarios.recording_id = halves.recording_id
left join internal.fused_half_models as models
    on halves.recording_id = models.recording_id and halves.half = models.half
left join reported
    on
        scenarios.recording_id = reported.recording_id
        and scenarios.sampling_period_ms = reported.sampling_period_ms
        and scenarios.penetration = reported.penetration
        and scenarios.draw = reported.draw
        and halves.half = reported.half
