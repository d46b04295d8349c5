-- Gives each row its interval, its travel time and its speed, with a unit of $unit_mps for the
-- file's speeds. Of readings of one segment that overlap, the first to be loaded counts.
create or replace table staging.settled_rows as
with valued as (
    select
        * exclude (travel_time_s, reason),
        coalesce(travel_time_s, length_m / (speed * $unit_mps)) as seconds,
        -- The stated speed comes first, as a short segment's travel time is rounded coarsely.
        coalesce(speed * $unit_mps, length_m / travel_time_s) as speed_mps,
        coalesce(reason, case when seconds is null then 'no speed or travel time' end) as fault
    from staging.judged_rows
),

-- Of rows with one time, the first in the file comes last here, and is followed by the next time.
spanned as (
    select
        *,
        least(
            utc_ms + $interval_ms,
            lead(utc_ms) over (partition by code, fault order by utc_ms asc, row_no desc)
        ) as until_ms
    from valued
),

held as (
    select
        segment,
        utc_ms,
        until_ms
    from internal.segment_readings
    where
        until_ms > (select min(j.utc_ms) from staging.judged_rows as j)
        and utc_ms < (select max(j.utc_ms) + $interval_ms from staging.judged_rows as j)
)

select
    r.row_no,
    r.code,
    r.site,
    r.utc_ms,
    r.until_ms,
    r.local_ms,
    r.from_x_m,
    r.length_m,
    r.seconds as travel_time_s,
    r.speed_mps,
    r.reference_speed * $unit_mps as reference_speed_mps,
    r.confidence,
    r.before_table,
    coalesce(
        r.fault,
        case
            when r.until_ms = r.utc_ms then 'repeats a row of this file'
            when held.until_ms > r.utc_ms then 'overlaps a reading already loaded'
        end
    ) as reason
from spanned as r
asof left join held on r.code = held.segment and r.until_ms > held.utc_ms
