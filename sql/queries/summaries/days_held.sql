-- The days that a daily database holds.
select
    count(distinct date) as days,
    min(date) as first_date,
    max(date) as last_date,
    count(distinct direction || ' ' || site) as roads,
    exists(select 1 from internal.segment_readings) as has_segments
from internal.days
