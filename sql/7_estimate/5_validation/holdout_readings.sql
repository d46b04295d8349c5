-- What stations measured, and the fold that hides it. A segment counts as a station at its middle.
-- One row per recording, stretch and interval.
-- @table staging.holdout_readings
with readings as (
    select
        recording_id,
        x_bin,
        start_bin,
        end_bin,
        flow_vps,
        speed_mps
    from internal.estimate_readings
    union all
    select
        grid.recording_id,
        floor(
            ((segments.from_x_m + segments.to_x_m) / 2 - grid.from_x_m) / grid.bin_length_m + 1e-6
        ) as x_bin,
        (segments.t_ms - grid.from_ms) / grid.bin_duration_ms as start_bin,
        (segments.until_ms - grid.from_ms) / grid.bin_duration_ms as end_bin,
        null::double as flow_vps,
        segments.speed_mps
    from internal.segment_speeds as segments
    inner join internal.grid as grid on segments.recording_id = grid.recording_id
),

-- Neighbours fall in different folds, among the stations that count vehicles and among the others.
stations as (
    select
        recording_id,
        x_bin,
        row_number() over (partition by recording_id, count(flow_vps) > 0 order by x_bin) as place
    from readings
    group by recording_id, x_bin
)

select
    readings.recording_id,
    folds.fold,
    readings.x_bin,
    readings.start_bin,
    readings.end_bin,
    avg(readings.flow_vps) as flow_vps,
    avg(readings.speed_mps) as speed_mps
from readings
inner join stations
    on readings.recording_id = stations.recording_id and readings.x_bin = stations.x_bin
inner join staging.holdout_folds as folds on stations.place % folds.folds = folds.fold
group by readings.recording_id, folds.fold, readings.x_bin, readings.start_bin, readings.end_bin
