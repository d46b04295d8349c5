-- The local time at of_seconds in of_recording. NULL if it has no clock.
select
    epoch_ms(
        clocks.start_ms + (1000 * of_seconds)::bigint
        + if(1000 * of_seconds >= clocks.change_ms, clocks.later_offset_ms, clocks.offset_ms)
    )
from report_clocks as clocks
where clocks.clocked = of_recording
