-- The fused estimate, as lists, for each of the caller's `runs`: a recording_id and fold, the
-- probes' `bins`, the `probe_share` of all probes that those are, and the stretches whose detectors
-- are `hidden`. One row per run.
-- @inline internal.fused_runs
with measured as (
    select
        recording_id,
        count(distinct case when flow_vps > 0 then x_bin end) as detectors,
        count(speed_mps) as mean_speeds,
        list({
            'x_bin': x_bin,
            'start_bin': start_bin,
            'end_bin': end_bin,
            'flow_vps': flow_vps,
            'speed_mps': speed_mps,
            'occupancy': occupancy
        }) as readings
    from internal.estimate_readings
    group by recording_id
),

vendors as (
    select
        grid.recording_id,
        count(*) as mean_speeds,
        list({
            'first_bin': (segments.from_x_m - grid.from_x_m) / grid.bin_length_m,
            'last_bin': (segments.to_x_m - grid.from_x_m) / grid.bin_length_m,
            'start_bin': (segments.t_ms - grid.from_ms) / grid.bin_duration_ms,
            'end_bin': (segments.until_ms - grid.from_ms) / grid.bin_duration_ms,
            'speed_mps': segments.speed_mps::double
        }) as segments
    from internal.segment_speeds as segments
    inner join internal.grid as grid on segments.recording_id = grid.recording_id
    group by grid.recording_id
),

usual as (
    select
        recording_id,
        list({
            'x_bin': x_bin,
            'start_bin': start_bin,
            'end_bin': end_bin,
            'alike': alike,
            'probe_days': probe_days,
            'passed': passed,
            'churn': churn,
            'flow_vps': flow_vps,
            'paired_probes': paired_probes,
            'paired_vehicles': paired_vehicles
        }) as slots
    from internal.usual_slots
    group by recording_id
),

running as (
    select
        grid.recording_id,
        list({
            'start_bin': (fed.from_ms - grid.from_ms) / grid.bin_duration_ms,
            'end_bin': (fed.until_ms - grid.from_ms) / grid.bin_duration_ms
        }) as spans
    from internal.fed_spans as fed
    inner join internal.grid as grid on fed.recording_id = grid.recording_id
    group by grid.recording_id
)

select
    runs.recording_id,
    runs.fold,
    inputs.t_bins,
    inputs.x_bins,
    coalesce(measured.detectors, 0) as detectors,
    coalesce(measured.mean_speeds, 0) + coalesce(vendors.mean_speeds, 0) as mean_speeds,
    fused_traffic(
        {
            't_bins': inputs.t_bins::double,
            'x_bins': inputs.x_bins::double,
            'length_m': inputs.bin_length_m,
            'duration_s': inputs.bin_duration_ms / 1000,
            -- A grid lists every cell that a vehicle touches, as if it reported without pause.
            'period_s': case when inputs.cell_m is null then inputs.period_s else 0 end,
            'anonymous': inputs.anonymous::integer::double,
            'lead_bins': inputs.lead_bins::double
        },
        runs.bins,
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
        inputs.penetration * runs.probe_share,
        inputs.estimator,
        vendors.segments,
        usual.slots,
        running.spans,
        runs.hidden
    ) as fused
from runs
inner join internal.estimate_inputs as inputs on runs.recording_id = inputs.recording_id
left join measured on runs.recording_id = measured.recording_id
left join vendors on runs.recording_id = vendors.recording_id
left join usual on runs.recording_id = usual.recording_id
left join running on runs.recording_id = running.recording_id
left join internal.imported_models as models on runs.recording_id = models.recording_id
