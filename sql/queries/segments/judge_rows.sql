-- Gives each row of staging.segment_rows its moment and the version of its segment that held then,
-- or the reason why it is set aside.
create or replace table staging.judged_rows as
with local_rows as (
    select
        r.*,
        z.site as zone_site,
        z.time_zone,
        c.offset_ms,
        c.later_offset_ms,
        r.wall_ms >= c.to_ms as after_change,
        r.wall_ms >= c.from_ms and r.wall_ms < c.to_ms as in_change
    from staging.segment_rows as r
    left join staging.segment_zones as z on r.code = z.code
    left join staging.wall_days as c on z.time_zone = c.time_zone and r.wall_ms // 86400000 = c.day
),

-- In the hour that repeats, a segment's first row with a time is the earlier.
repeats as (
    select
        code,
        wall_ms,
        min(row_no) as first_row_no,
        count(*) as occurrences
    from local_rows
    where in_change
    group by code, wall_ms
),

timed as (
    select
        r.*,
        repeats.occurrences,
        case
            when r.wall_ms is null then r.stated_ms
            when r.after_change or r.row_no > repeats.first_row_no
                then r.wall_ms - r.later_offset_ms
            else r.wall_ms - r.offset_ms
        end as utc_ms
    from local_rows as r
    left join repeats on r.code = repeats.code and r.wall_ms = repeats.wall_ms
),

-- A reading from before the table's first version is taken to be of that version.
versions as (
    select
        *,
        case
            when active_from_ms > min(active_from_ms) over (partition by code) then active_from_ms
            else -9e18::bigint
        end as from_ms
    from internal.segments
)

select
    r.row_no,
    r.code,
    r.utc_ms,
    coalesce(
        r.wall_ms,
        epoch_ms(timezone(r.time_zone, epoch_ms(r.utc_ms)::timestamp at time zone 'UTC'))
    ) as local_ms,
    coalesce(s.site, r.zone_site) as site,
    s.from_x_m,
    s.length_m,
    case when isfinite(r.travel_time_s) and r.travel_time_s > 0 then r.travel_time_s end
        as travel_time_s,
    case when isfinite(r.speed) and r.speed > 0 then r.speed end as speed,
    case when isfinite(r.reference_speed) and r.reference_speed > 0 then r.reference_speed end
        as reference_speed,
    r.confidence,
    r.utc_ms < s.active_from_ms as before_table,
    case
        when r.problem is not null then r.problem
        when r.time_zone is null then 'segment not in the table'
        when r.utc_ms is null then 'no readable date and time'
        when r.in_change and r.later_offset_ms > r.offset_ms then 'time that the clocks skipped'
        when r.in_change and r.occurrences = 1 then 'lone time in the hour that repeats'
    end as reason
from timed as r
asof left join versions as s on r.code = s.code and r.utc_ms >= s.from_ms
