-- Fixes that come faster than their clock ticks, spread over the tick in the order of travel.
-- One row per row of such a vehicle, with the time to add to its stamp.
-- @table staging.rounded_stamps
--
-- The sign is that a stamp's fixes cover the ground up to those of the next. Copies of a row cover
-- none, and two vehicles that share an ID any amount.
with limits as (
    select
        1.2 as least_fixes_per_stamp,
        -- The ground covered is within this factor of what is due, at most of the stamps.
        2 as ground_factor,
        0.66 as least_fitting_share,
        -- Below this in a tick, a vehicle may be standing.
        5 as moving_m
),

fixes as (
    select
        r.file_id,
        r.row_no,
        concat_ws('/', r.site, r.recording, r.vehicle) as vehicle,
        coalesce(r.wall_ms, r.t_ms) as stamp_ms,
        r.x_m
    from staging.rows as r
    inner join staging.tied_files as s on r.file_id = s.file_id
    cross join staging.rules as u
    where
        r.problem is null
        and coalesce(r.wall_ms, r.t_ms) between -u.most_ms and u.most_ms
        and abs(r.x_m) <= u.most_m
),

tallies as (
    select
        file_id,
        vehicle,
        stamp_ms,
        max(x_m) - min(x_m) as ground_m,
        (max(x_m) + min(x_m)) / 2 as x_m,
        count(*) as row_count,
        count(distinct x_m) as places,
        max(count(distinct x_m)) over (partition by file_id, vehicle) as most_places
    from fixes
    group by file_id, vehicle, stamp_ms
),

-- Two rows in one place are a vehicle standing, unless it moves and they are too many for its rate.
stamps as (
    select
        t.*,
        t.ground_m >= l.moving_m and t.row_count > t.most_places as has_copies,
        case
            when t.ground_m >= l.moving_m and t.row_count > t.most_places then t.places
            else t.row_count
        end as fixes
    from tallies as t
    cross join limits as l
),

linked as (
    select
        *,
        stamp_ms - lag(stamp_ms) over trip as since_ms,
        coalesce(lead(x_m) over trip, x_m) - coalesce(lag(x_m) over trip, x_m) as travel_m,
        abs(lead(x_m) over trip - lag(x_m) over trip) / 2 * (fixes - 1) / fixes as due_m,
        avg(fixes) over (partition by file_id, vehicle) as own_fixes
    from stamps
    window trip as (partition by file_id, vehicle order by stamp_ms)
),

clocks as (
    select
        s.file_id,
        median(s.since_ms) as tick_ms,
        median(s.fixes) as usual_fixes
    from linked as s
    cross join limits as l
    where s.own_fixes >= l.least_fixes_per_stamp
    group by s.file_id
    having
        -- Clocks are rounded to these, and not to 3 s.
        median(s.since_ms) in (10, 100, 1000, 10000, 60000)
        and avg(
            case
                when s.ground_m / nullif(s.due_m, 0) between 1 / l.ground_factor and l.ground_factor
                    then 1
                when s.due_m is not null and greatest(s.ground_m, s.due_m) >= l.moving_m then 0
            end
        ) >= min(l.least_fitting_share)
),

runs as (
    select
        s.*,
        c.tick_ms,
        c.usual_fixes,
        sum(case when s.since_ms > c.tick_ms then 1 else 0 end) over trip as run,
        sum(s.fixes) over trip - s.fixes as earlier
    from linked as s
    inner join clocks as c on s.file_id = c.file_id
    cross join limits as l
    where s.own_fixes >= l.least_fixes_per_stamp
    window trip as (partition by s.file_id, s.vehicle order by s.stamp_ms)
),

-- A run may begin and end within a tick, so only the ticks between show its rate.
rated as (
    select
        *,
        min(stamp_ms) over whole as first_ms,
        max(stamp_ms) over whole as last_ms,
        min(earlier + fixes) over whole as before_second,
        coalesce(
            (max(stamp_ms) over whole - min(stamp_ms) over whole - tick_ms)
            / nullif(greatest(max(earlier) over whole - min(earlier + fixes) over whole, 0), 0),
            tick_ms / greatest(usual_fixes, max(fixes) over whole)
        ) as step_ms
    from runs
    window whole as (partition by file_id, vehicle, run)
),

lined_up as (
    select
        *,
        first_ms + tick_ms - stamp_ms + (earlier - before_second) * step_ms as start_ms,
        least(tick_ms / fixes, step_ms) as end_step_ms
    from rated
),

-- One rate for the whole run gives the truest speeds, if it keeps each fix near its own tick.
judged as (
    select
        *,
        bool_and(start_ms >= -step_ms and start_ms + (fixes - 2) * step_ms < tick_ms)
            over (partition by file_id, vehicle, run) as is_steady
    from lined_up
),

ranked as (
    select
        f.row_no,
        j.*,
        dense_rank() over (
            partition by j.file_id, j.vehicle, j.stamp_ms
            order by
                case when j.travel_m < 0 then -f.x_m else f.x_m end,
                case when j.has_copies then 0 else f.row_no end
        ) - 1 as place
    from fixes as f
    inner join judged as j
        on f.file_id = j.file_id and f.vehicle = j.vehicle and f.stamp_ms = j.stamp_ms
)

select
    file_id,
    row_no,
    cast(tick_ms as bigint) as tick_ms,
    cast(
        round(
            case
                when is_steady then start_ms + place * step_ms
                when stamp_ms = first_ms then tick_ms - (fixes - place) * end_step_ms
                when stamp_ms = last_ms then place * end_step_ms
                else place * tick_ms / fixes
            end
        ) as bigint
    ) as shift_ms
from ranked
