-- The fused estimate for each recording given to `estimate`, as lists. One row per recording.
-- @table internal.estimate_fields
with reported as (
    select
        recording_id,
        list({
            't_bin': t_bin::double,
            'x_bin': x_bin::double,
            'vehicles': vehicles::double,
            'time_s': time_s,
            'distance_m': distance_m
        }) as bins
    from internal.estimate_probe_bins
    group by recording_id
),

measured as (
    select
        recording_id,
        count(distinct case when flow_vps > 0 then x_bin end) as detectors,
        list({
            'x_bin': x_bin, 'start_bin': start_bin, 'end_bin': end_bin, 'flow_vps': flow_vps
        }) as readings
    from internal.estimate_readings
    group by recording_id
)

select
    inputs.recording_id,
    inputs.t_bins,
    inputs.x_bins,
    coalesce(measured.detectors, 0) as detectors,
    fused_estimate(
        {
            't_bins': inputs.t_bins::double,
            'x_bins': inputs.x_bins::double,
            'length_m': inputs.bin_length_m,
            'duration_s': inputs.bin_duration_ms / 1000,
            -- A grid lists every cell that a vehicle touches, as if it reported without pause.
            'period_s': case when inputs.cell_m is null then inputs.period_s else 0 end,
            'anonymous': inputs.anonymous::integer::double
        },
        reported.bins,
        measured.readings,
        {
            'kernel': models.kernel,
            'density_vpm': models.density_vpm,
            'uncertainty': models.uncertainty,
            'dispersion': models.dispersion,
            'drift': models.drift,
            'slowest_mps': models.slowest_mps,
            'mean_mps': models.mean_mps,
            'fastest_mps': models.fastest_mps
        },
        inputs.penetration,
        inputs.estimator
    ) as fused
from internal.estimate_inputs as inputs
left join reported on inputs.recording_id = reported.recording_id
left join measured on inputs.recording_id = measured.recording_id
left join internal.imported_models as models on inputs.recording_id = models.recording_id
