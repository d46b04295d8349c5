-- The spans of a day in which the feed ran, on the local clock.
select
    epoch_ms(
        days.start_ms + spans.from_ms
        + if(spans.from_ms >= days.change_ms, days.later_offset_ms, days.offset_ms)
    ) as first_time,
    epoch_ms(
        days.start_ms + spans.until_ms
        + if(spans.until_ms > days.change_ms, days.later_offset_ms, days.offset_ms)
    ) as last_time,
    days.end_ms - days.start_ms != 86400000 as clocks_change
from internal.fed_spans as spans
inner join internal.calendar as days on spans.recording_id = days.recording_id
where days.site = $site and days.direction = $direction and days.date = $date
order by spans.from_ms
