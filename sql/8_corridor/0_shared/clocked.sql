-- Reads the caller's `moments` (recording_id, t_ms, ...), and adds the road, the day and the time.
-- @inline internal.clocked
with shifted as (
    select
        moments.*,
        days.site,
        days.direction,
        days.date,
        days.day_kind,
        days.start_ms + moments.t_ms as utc_ms,
        days.start_ms + moments.t_ms
        + case when moments.t_ms >= days.change_ms then days.later_offset_ms else days.offset_ms end
            as local_ms
    from moments
    inner join internal.calendar as days on moments.recording_id = days.recording_id
)

select
    *,
    epoch_ms(utc_ms) as utc_time,
    epoch_ms(local_ms) as local_time,
    floor(local_ms % 86400000 / 60000)::integer as minute_of_day
from shifted
