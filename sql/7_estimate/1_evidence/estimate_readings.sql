-- The detector readings that fall on the grid, with time counted in bins. One row per reading.
-- @inline internal.estimate_readings
with placed as (
    select
        inputs.recording_id,
        inputs.t_bins,
        inputs.x_bins,
        floor((readings.x_m - inputs.from_x_m) / inputs.bin_length_m + 1e-9) as x_bin,
        greatest(1, ceil(120 / inputs.bin_length_m)) as reach,
        (readings.t_ms - inputs.from_ms) / inputs.bin_duration_ms as start_bin,
        (readings.until_ms - inputs.from_ms) / inputs.bin_duration_ms as end_bin,
        readings.flow_vps
    from internal.usable_readings as readings
    inner join internal.estimate_inputs as inputs on readings.recording_id = inputs.recording_id
)

select
    recording_id,
    -- Whole bins stop short of the road's ends, where detectors often stand.
    least(greatest(x_bin, 0), x_bins - 1)::double as x_bin,
    start_bin,
    end_bin,
    flow_vps
from placed
where
    x_bin >= -reach and x_bin < x_bins + reach and t_bins > 0
    -- A reading that lies mostly outside the bins' time describes other traffic.
    and least(end_bin, t_bins) - greatest(start_bin, 0) >= 0.4 * least(end_bin - start_bin, t_bins)
