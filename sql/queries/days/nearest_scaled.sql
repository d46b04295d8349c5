-- For each day that was never estimated, the day of its site whose scales it takes over: the latest
-- before it in its direction, or else the nearest.
select
    fresh.recording_id,
    arg_min(
        known.recording_id,
        (known.direction != fresh.direction, known.date > fresh.date, abs(known.date - fresh.date))
    ) as known_id
from internal.days as fresh
left join internal.days as known
    on
        fresh.site = known.site
        and known.recording_id in (select c.recording_id from internal.estimate_choices as c)
where fresh.recording_id not in (select c.recording_id from internal.estimate_choices as c)
group by fresh.recording_id
