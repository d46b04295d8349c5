-- Each step of time in which a recording's feed ran, with its local hour: NULL with no clock.
with steps as (
    select
        *,
        unnest(range(0, t_bins)) as t_bin
    from internal.grid
    where recording_id = $recording_id
),

timed as (
    select
        *,
        from_ms + t_bin * bin_duration_ms as t_ms
    from steps
)

select
    timed.recording_id,
    timed.t_bin,
    timed.bin_duration_ms / 1000 as duration_s,
    date_trunc('hour', epoch_ms(
        clocks.start_ms + timed.t_ms + timed.bin_duration_ms // 2
        + if(timed.t_ms >= clocks.change_ms, clocks.later_offset_ms, clocks.offset_ms)
    ))::timestamp as local_hour
from timed
inner join internal.fed_spans as fed
    on
        timed.recording_id = fed.recording_id
        and timed.t_ms >= fed.from_ms
        and timed.t_ms < fed.until_ms
left join internal.local_clocks as clocks on timed.recording_id = clocks.recording_id
