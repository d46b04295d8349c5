-- The hidden probes' speeds beside their predictions. One row per fold and bin that they passed.
-- The baseline is the other probes' speed in that stretch in the same five minutes, or all day.
-- @inline staging.holdout_at_probes
with probes as (
    select
        probes.*,
        floor(probes.t_bin * grid.bin_duration_ms / 300000) as period,
        -- About how many vehicles they were.
        probes.time_s * 1000 / grid.bin_duration_ms + probes.distance_m / grid.bin_length_m
            as visits
    from staging.holdout_probes as probes
    inner join internal.grid as grid on probes.recording_id = grid.recording_id
),

others as (
    select
        *,
        sum(distance_m) over near - sum(distance_m) over own_near as near_m,
        sum(time_s) over near - sum(time_s) over own_near as near_s,
        sum(distance_m) over stretch - sum(distance_m) over own_stretch as stretch_m,
        sum(time_s) over stretch - sum(time_s) over own_stretch as stretch_s
    from probes
    window
        near as (partition by recording_id, x_bin, period),
        own_near as (partition by recording_id, x_bin, period, fold),
        stretch as (partition by recording_id, x_bin),
        own_stretch as (partition by recording_id, x_bin, fold)
)

select
    others.recording_id,
    'speed' as quantity,
    others.distance_m / others.time_s as measured,
    bins.speed_mps as predicted,
    sqrt(
        power(bins.speed_mps - bins.speed_low_mps, 2)
        + power(bins.driver_mps, 2) / greatest(others.visits, 1)
    ) as below,
    sqrt(
        power(bins.speed_high_mps - bins.speed_mps, 2)
        + power(bins.driver_mps, 2) / greatest(others.visits, 1)
    ) as above,
    case
        when others.near_s > 0.001 then others.near_m / others.near_s
        when others.stretch_s > 0.001 then others.stretch_m / others.stretch_s
    end as baseline
from others
inner join staging.holdout_bins as bins
    on
        others.recording_id = bins.recording_id
        and others.fold = bins.fold
        and others.t_bin = bins.t_bin
        and others.x_bin = bins.x_bin
-- A probe that only grazes a bin says little of it.
where others.visits > 0.25
