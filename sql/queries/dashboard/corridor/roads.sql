-- Each road and direction, with its first and last day. A vendor's segments that do not join into
-- a road have readings, but no days.
with dates as (
    select
        site,
        direction,
        date,
        time_zone,
        recording_id
    from internal.days
    union all
    select distinct
        site,
        direction,
        epoch_ms(local_ms)::date as date,
        null as time_zone,
        recording_id
    from internal.segment_readings
    where recording_id is null
)

select
    site,
    coalesce(direction, 1) as direction,
    min(time_zone) as time_zone,
    min(date) as first_date,
    max(date) as last_date,
    count(recording_id) as days
from dates
group by all
order by site asc, direction desc
