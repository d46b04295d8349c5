-- Each day with its kind and its clock. One row per recording.
-- @view internal.calendar
with numbered as (
    select
        *,
        -- 1 January 1970 was a Thursday. Monday is 0.
        (epoch_ms(date::timestamp) / 86400000 + 3) % 7 as weekday
    from internal.days
)

select
    days.recording_id,
    days.site,
    days.direction,
    days.date,
    case days.weekday when 5 then 'saturday' when 6 then 'sunday' else 'weekday' end as day_kind,
    days.start_ms,
    days.end_ms,
    clocks.offset_ms,
    clocks.change_ms,
    clocks.later_offset_ms
from numbered as days
inner join internal.local_clocks as clocks on days.recording_id = clocks.recording_id
