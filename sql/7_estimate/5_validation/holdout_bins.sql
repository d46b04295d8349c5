-- The estimate made without each fold's probes and stations. One row per recording, fold and bin.
-- @table staging.holdout_bins
with kept as (
    select
        probes.recording_id,
        folds.fold,
        list({
            't_bin': probes.t_bin::double,
            'x_bin': probes.x_bin::double,
            'vehicles': probes.vehicles::double,
            'time_s': probes.time_s,
            'distance_m': probes.distance_m,
            'trip_ends': probes.trip_ends
        }) as bins
    from staging.holdout_probes as probes
    inner join staging.holdout_folds as folds on probes.fold != folds.fold
    group by probes.recording_id, folds.fold
),

stations as (
    select distinct
        recording_id,
        fold,
        x_bin
    from staging.holdout_readings
),

hidden as (
    select
        recording_id,
        fold,
        list({ 'x_bin': x_bin }) as stretches
    from stations
    group by recording_id, fold
),

runs as (
    select
        inputs.recording_id,
        folds.fold,
        kept.bins,
        1 - 1 / folds.folds as probe_share,
        hidden.stretches as hidden
    from internal.estimate_inputs as inputs
    cross join staging.holdout_folds as folds
    left join kept on inputs.recording_id = kept.recording_id and folds.fold = kept.fold
    left join hidden on inputs.recording_id = hidden.recording_id and folds.fold = hidden.fold
),

cells as (
    select
        recording_id,
        fold,
        t_bins,
        fused.free_driver_sd_mps,
        fused.queue_driver_sd_mps,
        unnest(range(0, t_bins * x_bins)) as cell,
        unnest(fused.speed) as speed_mps,
        unnest(fused.speed_low) as speed_low_mps,
        unnest(fused.speed_high) as speed_high_mps,
        unnest(fused.edie) as density_vpm,
        unnest(fused.edie_low) as density_low_vpm,
        unnest(fused.edie_high) as density_high_vpm,
        unnest(fused.flow_low) as flow_low_vps,
        unnest(fused.flow_high) as flow_high_vps
    from internal.fused_runs
)

select
    recording_id,
    fold,
    cell % t_bins as t_bin,
    floor(cell / t_bins) as x_bin,
    speed_mps,
    speed_low_mps,
    speed_high_mps,
    density_vpm,
    density_low_vpm,
    density_high_vpm,
    density_vpm * speed_mps as flow_vps,
    flow_low_vps,
    flow_high_vps,
    -- The half-width of the range in which 90% of drivers' own speeds lie about the traffic's.
    1.645 * case when speed_mps < 18 then queue_driver_sd_mps else free_driver_sd_mps end
        as driver_mps
from cells
