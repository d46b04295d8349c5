-- The least and the greatest position, as in their files, of the probes of the recordings $ids or
-- of the latest day of $site.
with ends as (
    select unnest([x_min_m * direction, x_max_m * direction]) as x_m
    from internal.recordings
    where recording_id in (select unnest($ids))
    union all
    select x_m
    from internal.day_rows
    where
        site = $site and recording_id is not null
        and date = (select max(own.date) from internal.day_rows as own where own.site = $site)
)

select
    min(x_m) as low_m,
    max(x_m) as high_m
from ends
having count(x_m) > 0
