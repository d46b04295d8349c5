-- Which of its two meanings a local time has, in the hour that repeats when the clocks go back.
-- One row per row in that hour: shift_ms is 0 for the first, an hour for the second, or NULL.
-- @table staging.repeated_hour
--
-- Two things tell. A trip that runs into the hour, across the change or out of the hour is placed
-- by that. And a sequence that is in order of time but for one step back, within the hour, has the
-- change at that step. It may be the file's rows, a vehicle's rows, or the starts of the trips.
with limits as (
    select
        -- Rows may be this far out of order, and a trip's rows this far apart.
        300000 as slack_ms,
        -- Fewer may be in order by chance.
        10 as least_items,
        -- One wild position makes two.
        2 as most_jumps
),

near as (
    select
        f.table_id,
        w.from_ms,
        w.to_ms,
        r.file_id,
        r.row_no,
        case
            when not f.anonymous then concat_ws('/', r.site, r.recording, r.vehicle)
        end as vehicle,
        r.wall_ms,
        r.x_m,
        -- The parts of a table follow each other.
        10000000000 * r.file_id + r.row_no as in_table
    from staging.rows as r
    inner join staging.wall_days as w on floor(r.wall_ms / 86400000) = w.day
    inner join staging.files as f on r.file_id = f.file_id
    where
        w.later_offset_ms < w.offset_ms
        and r.problem is null
        and r.wall_ms between 2 * w.from_ms - w.to_ms and 2 * w.to_ms - w.from_ms
),

tables as (
    select
        table_id,
        from_ms,
        min(wall_ms) as first_ms,
        max(wall_ms) as last_ms,
        -- Some list the newest first.
        case when regr_slope(wall_ms, in_table) < 0 then -1 else 1 end as onward
    from near
    group by table_id, from_ms
),

stepped as (
    select
        n.*,
        t.onward * n.in_table as in_order,
        n.wall_ms - lag(n.wall_ms) over own as dt_ms,
        abs(n.x_m - lag(n.x_m) over own) as dx_m
    from near as n
    inner join tables as t on n.table_id = t.table_id and n.from_ms = t.from_ms
    window own as (partition by n.table_id, n.from_ms, n.vehicle order by n.wall_ms, n.in_table)
),

numbered as (
    select
        s.*,
        sum(case when s.dt_ms > l.slack_ms then 1 else 0 end)
            over (partition by s.table_id, s.from_ms, s.vehicle order by s.wall_ms) as trip
    from stepped as s
    cross join limits as l
),

trips as (
    select
        n.table_id,
        n.from_ms,
        n.to_ms,
        n.vehicle,
        n.trip,
        min(n.wall_ms) as first_ms,
        max(n.wall_ms) as last_ms,
        min(n.in_order) as in_order,
        max(case when n.dt_ms <= l.slack_ms then n.dt_ms end) as longest_ms,
        -- Not so where a vehicle's rows of both hours lie on top of each other.
        count(case when n.dx_m > u.jump_m + u.max_speed_mps * n.dt_ms / 1000 then 1 end)
        <= min(l.most_jumps)
        and (min(n.wall_ms) >= n.from_ms or max(n.wall_ms) < n.to_ms) as is_one
    from numbered as n
    cross join limits as l
    cross join staging.rules as u
    where n.vehicle is not null
    group by n.table_id, n.from_ms, n.to_ms, n.vehicle, n.trip
),

-- Across the change, a trip seems to end as the hour ends, and to go on as it begins.
crossings as (
    select
        *,
        min(case when last_ms >= from_ms then first_ms end) over own as opening_ms,
        max(case when first_ms < to_ms then last_ms end) over own as closing_ms,
        max(longest_ms) over own as step_ms
    from trips
    window own as (partition by table_id, from_ms, vehicle)
),

by_continuity as (
    select
        *,
        case
            when first_ms < from_ms then 1
            when last_ms >= to_ms then 2
            when opening_ms < from_ms or closing_ms >= to_ms then null
            when not coalesce(opening_ms - from_ms + to_ms - closing_ms <= 2 * step_ms, false)
                then null
            when last_ms = closing_ms and first_ms > opening_ms then 1
            when first_ms = opening_ms and last_ms < closing_ms then 2
        end as pass
    from crossings
    where is_one
),

sequences as (
    select
        table_id,
        from_ms,
        to_ms,
        'rows' as listing,
        in_order,
        wall_ms
    from stepped
    union all
    select
        table_id,
        from_ms,
        to_ms,
        'rows of ' || vehicle as listing,
        in_order,
        wall_ms
    from stepped
    where vehicle is not null
    union all
    select
        table_id,
        from_ms,
        to_ms,
        'trips' as listing,
        in_order,
        first_ms as wall_ms
    from by_continuity
    where pass is null or first_ms < from_ms or last_ms >= to_ms
),

listed as (
    select
        *,
        lag(wall_ms) over (partition by table_id, from_ms, listing order by in_order) as before_ms
    from sequences
),

changes as (
    select
        s.table_id,
        s.from_ms,
        s.listing,
        min(
            case
                when
                    s.wall_ms >= s.from_ms
                    and s.before_ms < s.to_ms
                    and 2 * (s.before_ms - s.wall_ms) > s.to_ms - s.from_ms
                    then s.in_order
            end
        ) as in_order
    from listed as s
    cross join limits as l
    group by s.table_id, s.from_ms, s.listing
    having
        count(case when s.before_ms - s.wall_ms > l.slack_ms then 1 end) = 1
        and count(*) >= min(l.least_items)
)

select
    n.file_id,
    n.row_no,
    (n.to_ms - n.from_ms) * cast(
        coalesce(
            n.in_order >= by_rows.in_order,
            c.pass = 2,
            n.in_order >= by_vehicle.in_order,
            c.in_order >= by_trips.in_order,
            case
                -- A table that ends, or begins, well within the hour never saw the change.
                when t.first_ms < n.from_ms and t.last_ms < n.to_ms - l.slack_ms then false
                when t.last_ms >= n.to_ms and t.first_ms > n.from_ms + l.slack_ms then true
            end
        ) as integer
    ) as shift_ms
from numbered as n
inner join tables as t on n.table_id = t.table_id and n.from_ms = t.from_ms
left join by_continuity as c
    on
        n.table_id = c.table_id
        and n.from_ms = c.from_ms
        and n.vehicle = c.vehicle
        and n.trip = c.trip
left join changes as by_rows
    on n.table_id = by_rows.table_id and n.from_ms = by_rows.from_ms and by_rows.listing = 'rows'
left join changes as by_vehicle
    on
        n.table_id = by_vehicle.table_id
        and n.from_ms = by_vehicle.from_ms
        and by_vehicle.listing = 'rows of ' || n.vehicle
left join changes as by_trips
    on
        n.table_id = by_trips.table_id
        and n.from_ms = by_trips.from_ms
        and by_trips.listing = 'trips'
cross join limits as l
where n.wall_ms >= n.from_ms and n.wall_ms < n.to_ms
