-- The detector readings that fall on the grid, with time counted in bins. One row per reading.
-- Flow, speed and occupancy may each be NULL.
-- @table internal.estimate_readings
with readings as (
    select
        recording_id,
        t_ms,
        until_ms,
        x_m,
        flow_vps,
        speed_mps,
        occupancy
    from internal.usable_readings
    union all
    select
        reports.recording_id,
        reports.t_ms,
        (reports.t_ms + inputs.station_step_ms)::bigint as until_ms,
        reports.x_m,
        null::double as flow_vps,
        reports.speed_mps,
        null::double as occupancy
    from internal.reports as reports
    inner join internal.estimate_inputs as inputs on reports.recording_id = inputs.recording_id
    where inputs.station_step_ms is not null
),

placed as (
    select
        inputs.recording_id,
        inputs.t_bins,
        inputs.x_bins,
        floor((readings.x_m - inputs.from_x_m) / inputs.bin_length_m + 1e-9) as x_bin,
        greatest(1, ceil(120 / inputs.bin_length_m)) as reach,
        (readings.t_ms - inputs.from_ms) / inputs.bin_duration_ms as start_bin,
        (readings.until_ms - inputs.from_ms) / inputs.bin_duration_ms as end_bin,
        readings.flow_vps,
        readings.speed_mps,
        readings.occupancy
    from readings
    inner join internal.estimate_inputs as inputs on readings.recording_id = inputs.recording_id
)

select
    recording_id,
    -- Whole bins stop short of the road's ends, where detectors often stand.
    least(greatest(x_bin, 0), x_bins - 1)::double as x_bin,
    start_bin,
    end_bin,
    flow_vps::double as flow_vps,
    speed_mps::double as speed_mps,
    occupancy::double as occupancy
from placed
where
    x_bin >= -reach and x_bin < x_bins + reach and t_bins > 0
    -- A reading that lies mostly outside the bins' time describes other traffic.
    and least(end_bin, t_bins) - greatest(start_bin, 0) >= 0.4 * least(end_bin - start_bin, t_bins)
