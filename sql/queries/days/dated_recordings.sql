-- Each recording with the local date on which it begins, if it has a clock.
select
    r.recording_id,
    r.recording,
    r.site,
    coalesce(d.date, epoch_ms(c.start_ms + r.t_min_ms + c.offset_ms)::date) as date
from internal.recordings as r
left join internal.days as d on r.recording_id = d.recording_id
left join internal.local_clocks as c on r.recording_id = c.recording_id
order by r.recording
