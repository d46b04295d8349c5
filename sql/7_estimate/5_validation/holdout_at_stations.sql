-- The hidden stations' readings beside their predictions. One row per reading and quantity.
-- @inline staging.holdout_at_stations
--
-- A station's density is its flow ÷ its speed, or ÷ that of the hidden probes which passed it.
-- Near a standstill that ratio means nothing.
with moments as (
    select
        *,
        unnest(range(floor(start_bin + 1e-9)::bigint, ceil(end_bin - 1e-9)::bigint)) as t_bin
    from staging.holdout_readings
),

passing as (
    select
        moments.recording_id,
        moments.x_bin,
        moments.start_bin,
        sum(case when probes.fold = moments.fold then probes.distance_m end)
        / sum(case when probes.fold = moments.fold then probes.time_s end) as hidden_mps,
        sum(case when probes.fold != moments.fold then probes.distance_m end)
        / sum(case when probes.fold != moments.fold then probes.time_s end) as kept_mps
    from moments
    inner join staging.holdout_probes as probes
        on
            moments.recording_id = probes.recording_id
            and moments.x_bin = probes.x_bin
            and moments.t_bin = probes.t_bin
    group by moments.recording_id, moments.x_bin, moments.start_bin
),

sums as (
    select
        moments.recording_id,
        moments.x_bin,
        moments.start_bin,
        (moments.end_bin - moments.start_bin) * max(grid.bin_duration_ms) / 1000 as duration_s,
        max(grid.bin_length_m) as length_m,
        max(moments.speed_mps) as speed_mps,
        max(moments.flow_vps) as flow_vps,
        [avg(bins.speed_mps), avg(bins.flow_vps), avg(bins.density_vpm)] as means,
        [avg(bins.speed_low_mps), avg(bins.flow_low_vps), avg(bins.density_low_vpm)] as lows,
        [avg(bins.speed_high_mps), avg(bins.flow_high_vps), avg(bins.density_high_vpm)] as highs
    from moments
    inner join internal.grid as grid on moments.recording_id = grid.recording_id
    inner join staging.holdout_bins as bins
        on
            moments.recording_id = bins.recording_id
            and moments.fold = bins.fold
            and moments.x_bin = bins.x_bin
            and moments.t_bin = bins.t_bin
    group by moments.recording_id, moments.x_bin, moments.start_bin, moments.end_bin
),

compared as (
    select
        spread.recording_id,
        spread.narrowing,
        unnest(['speed', 'flow', 'density']) as quantity,
        unnest([
            spread.speed_mps,
            spread.flow_vps,
            case
                when coalesce(spread.speed_mps, passing.hidden_mps) > 1
                    then spread.flow_vps / coalesce(spread.speed_mps, passing.hidden_mps)
            end
        ]) as measured,
        unnest([
            speeds.baseline,
            flows.baseline,
            case
                when coalesce(speeds.baseline, passing.kept_mps) > 1
                    then flows.baseline / coalesce(speeds.baseline, passing.kept_mps)
            end
        ]) as baseline,
        unnest(spread.means) as predicted,
        unnest(spread.lows) as low,
        unnest(spread.highs) as high
    from internal.sum_spread as spread
    left join passing
        on
            spread.recording_id = passing.recording_id
            and spread.x_bin = passing.x_bin
            and spread.start_bin = passing.start_bin
    left join staging.holdout_lines as speeds
        on
            spread.recording_id = speeds.recording_id
            and spread.x_bin = speeds.x_bin
            and spread.start_bin = speeds.start_bin
            and speeds.quantity = 'speed'
    left join staging.holdout_lines as flows
        on
            spread.recording_id = flows.recording_id
            and spread.x_bin = flows.x_bin
            and spread.start_bin = flows.start_bin
            and flows.quantity = 'flow'
)

select
    recording_id,
    quantity,
    measured,
    predicted,
    narrowing * (predicted - low) as below,
    narrowing * (high - predicted) as above,
    baseline
from compared
