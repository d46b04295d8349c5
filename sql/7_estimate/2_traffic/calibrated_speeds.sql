-- The speeds at which density was ever measured: in the model's recordings, or at a detector.
-- One row per recording that has either. The margin allows for the error in an estimated speed.
-- @table internal.calibrated_speeds
with watched as (
    select
        recording_id,
        x_bin,
        min(start_bin) as start_bin,
        max(end_bin) as end_bin
    from internal.estimate_readings
    where flow_vps is not null
    group by recording_id, x_bin
),

ranges as (
    select
        recording_id,
        slowest_mps,
        fastest_mps
    from internal.imported_models
    union all
    select
        bins.recording_id,
        min(bins.speed_mps) as slowest_mps,
        max(bins.speed_mps) as fastest_mps
    from internal.estimate_bins as bins
    inner join watched on bins.recording_id = watched.recording_id and bins.x_bin = watched.x_bin
    inner join internal.estimate_inputs as inputs on bins.recording_id = inputs.recording_id
    where
        bins.t_bin + 1 > watched.start_bin and bins.t_bin < watched.end_bin
        and inputs.estimator not in ('ptm1', 'ptm2', 'lwr')
    group by bins.recording_id
)

select
    recording_id,
    greatest(min(slowest_mps) - 1, 0) as slowest_mps,
    max(fastest_mps) + 1 as fastest_mps
from ranges
group by recording_id
having max(fastest_mps) is not null
