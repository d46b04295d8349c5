-- What a day leaves for later days: its probes and detector flows, by quarter of an hour.
-- One row per day, stretch and slot. It holds measurements only, and nothing that was estimated.
-- @table internal.day_slots
-- @per day
with sized as (
    select
        inputs.*,
        ceil(900000 / inputs.bin_duration_ms)::bigint * inputs.bin_duration_ms as slot_ms,
        inputs.from_ms + inputs.t_bins * inputs.bin_duration_ms as to_ms
    from internal.estimate_inputs as inputs
    inner join internal.days as days on inputs.recording_id = days.recording_id
    where inputs.t_bins > 0
),

slots as (
    select
        recording_id,
        slot_ms,
        from_ms,
        to_ms,
        unnest(range(floor(from_ms / slot_ms)::bigint, ceil(to_ms / slot_ms)::bigint)) as slot
    from sized
),

probed as (
    select
        bins.recording_id,
        bins.x_bin,
        floor((sized.from_ms + bins.t_bin * sized.bin_duration_ms) / sized.slot_ms) as slot,
        sum(bins.distance_m / sized.bin_length_m) as passed,
        sum(bins.trip_ends) as churn
    from internal.estimate_probe_bins as bins
    inner join sized on bins.recording_id = sized.recording_id
    where sized.period_s > 0 and bins.t_bin >= 0
    group by
        bins.recording_id,
        bins.x_bin,
        floor((sized.from_ms + bins.t_bin * sized.bin_duration_ms) / sized.slot_ms)
),

heard as (
    select
        recording_id,
        min(slot) as first_slot,
        max(slot) as last_slot
    from probed
    group by recording_id
),

-- The share of each slot in which probes were being counted.
covered as (
    select
        slots.recording_id,
        slots.slot,
        slots.slot * slots.slot_ms as t_ms,
        sum(
            case
                when slots.slot between heard.first_slot and heard.last_slot
                    then greatest(
                        least(fed.until_ms, slots.to_ms, (slots.slot + 1) * slots.slot_ms)
                        - greatest(fed.from_ms, slots.from_ms, slots.slot * slots.slot_ms),
                        0
                    )
                else 0
            end
        ) / slots.slot_ms as probe_cover
    from slots
    inner join internal.fed_spans as fed on slots.recording_id = fed.recording_id
    left join heard on slots.recording_id = heard.recording_id
    group by slots.recording_id, slots.slot, slots.slot_ms
),

readings as (
    select
        readings.recording_id,
        readings.x_bin,
        readings.flow_vps,
        (sized.from_ms + readings.start_bin * sized.bin_duration_ms) / sized.slot_ms as start_slot,
        (sized.from_ms + readings.end_bin * sized.bin_duration_ms) / sized.slot_ms as end_slot
    from internal.estimate_readings as readings
    inner join sized on readings.recording_id = sized.recording_id
    where readings.flow_vps is not null
),

parts as (
    select
        *,
        unnest(range(floor(start_slot + 1e-9)::bigint, ceil(end_slot - 1e-9)::bigint)) as slot
    from readings
),

counted as (
    select
        recording_id,
        x_bin,
        slot,
        sum(flow_vps * (least(end_slot, slot + 1) - greatest(start_slot, slot))) as flow_sum,
        sum(least(end_slot, slot + 1) - greatest(start_slot, slot)) as cover
    from parts
    group by recording_id, x_bin, slot
),

cells as (
    select
        covered.*,
        sized.slot_ms,
        sized.from_x_m,
        sized.bin_length_m,
        unnest(range(0, sized.x_bins)) as x_bin
    from covered
    inner join sized on covered.recording_id = sized.recording_id
)

select
    cells.recording_id,
    cells.x_bin::integer as x_bin,
    cells.t_ms::integer as t_ms,
    cells.slot_ms::integer as slot_ms,
    -- The keys by which days are compared: the stretch's start, and the time on the local clock.
    round(cells.from_x_m + cells.x_bin * cells.bin_length_m)::integer as x_start_m,
    (
        cells.t_ms
        + case
            when cells.t_ms >= clocks.change_ms then clocks.later_offset_ms - clocks.offset_ms
            else 0
        end
    )::integer as clock_ms,
    cells.probe_cover,
    coalesce(probed.passed, 0) as passed,
    coalesce(probed.churn, 0) as churn,
    -- A slot that the detector mostly missed has no flow.
    case when counted.cover > 0.6 then counted.flow_sum / counted.cover end as flow_vps
from cells
inner join internal.local_clocks as clocks on cells.recording_id = clocks.recording_id
left join probed
    on
        cells.recording_id = probed.recording_id
        and cells.x_bin = probed.x_bin
        and cells.slot = probed.slot
left join counted
    on
        cells.recording_id = counted.recording_id
        and cells.x_bin = counted.x_bin
        and cells.slot = counted.slot
