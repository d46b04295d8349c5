-- The rows set aside on the days of the recordings $ids, unless the other direction stays.
delete from internal.day_rows as w
using internal.days as d
where
    w.site = d.site and w.date = d.date and w.recording_id is null
    and d.recording_id in (select unnest($ids))
    and not exists (
        select 1 from internal.days as other
        where
            other.site = d.site and other.date = d.date
            and other.recording_id not in (select unnest($ids))
    )
