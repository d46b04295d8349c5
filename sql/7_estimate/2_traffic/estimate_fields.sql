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
            'distance_m': distance_m,
            'trip_ends': trip_ends
        }) as bins
    from internal.estimate_probe_bins
    group by recording_id
),

runs as (
    select
        inputs.recording_id,
        0 as fold,
        reported.bins,
        1 as probe_share,
        null as hidden
    from internal.estimate_inputs as inputs
    left join reported on inputs.recording_id = reported.recording_id
)

select * from internal.fused_runs
