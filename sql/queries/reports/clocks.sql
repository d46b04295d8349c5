-- Each recording's clock, as in internal.local_clocks. Format 1 keeps no time zone, so there the
-- report's own is used. `known` is that table, or an empty one.
select
    recordings.recording as clocked,
    epoch_ms(recordings.start_time) as start_ms,
    coalesce(
        known.offset_ms,
        epoch_ms(timezone('UTC', recordings.start_time)::timestamp)
        - epoch_ms(recordings.start_time)
    ) as offset_ms,
    known.change_ms,
    known.later_offset_ms
from internal.recordings as recordings
left join known on recordings.recording_id = known.recording_id
