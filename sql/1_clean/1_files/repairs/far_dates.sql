-- Days that only devices with a wrong date can have reported. One row per file, road and such day.
-- @table staging.far_dates
--
-- Long silences part a table's days into eras. The largest is believed. Another is not if it is
-- thin, or if it is years away and the lesser by far, as after a reset or GPS's week rollover.
with limits as (
    select
        -- Longer than a long weekend, or than rows are late in arriving.
        7 as silent_days,
        -- Of the rows of the busiest day.
        0.2 as thin_share,
        1826 as years_away_days,
        -- Of the rows of the largest era.
        0.5 as lesser_share
),

dated as (
    select
        d.file_id,
        d.place,
        d.day,
        d.rows_read,
        f.table_id
    from staging.file_days as d
    inner join staging.files as f on d.file_id = f.file_id
    where d.day is not null and not f.numbered
),

-- A file of one vehicle has no others to contradict it, so all such files are judged together, as
-- pool 0. Their trips may well be weeks apart. Named recordings are as the user meant them.
pools as (
    select
        f.table_id,
        case when min(r.vehicle) = max(r.vehicle) then 0 else f.table_id end as pool
    from staging.rows as r
    inner join staging.files as f on r.file_id = f.file_id
    where not f.numbered
    group by f.table_id
    having count(r.recording) = 0
),

days as (
    select
        p.pool,
        d.place,
        d.day,
        sum(d.rows_read) as rows_read,
        d.day - lag(d.day) over (partition by p.pool, d.place order by d.day) as since_days
    from dated as d
    inner join pools as p on d.table_id = p.table_id
    group by p.pool, d.place, d.day
),

numbered as (
    select
        d.*,
        sum(case when d.since_days > l.silent_days then 1 else 0 end)
            over (partition by d.pool, d.place order by d.day) as era
    from days as d
    cross join limits as l
),

eras as (
    select
        pool,
        place,
        min(day) as first_day,
        max(day) as last_day,
        sum(rows_read) as rows_read,
        max(rows_read) as most_rows,
        row_number() over (partition by pool, place order by sum(rows_read) desc, era) as by_size
    from numbered
    group by pool, place, era
),

disbelieved as (
    select e.*
    from eras as e
    inner join eras as main on e.pool = main.pool and e.place = main.place and main.by_size = 1
    cross join limits as l
    cross join staging.rules as u
    where
        86400000 * main.first_day >= u.least_epoch_ms
        and (
            (e.pool <> 0 and e.most_rows <= l.thin_share * main.most_rows)
            or (
                greatest(e.first_day - main.last_day, main.first_day - e.last_day)
                > l.years_away_days
                and e.rows_read <= l.lesser_share * main.rows_read
            )
        )
)

select
    d.file_id,
    d.place,
    d.day
from dated as d
inner join pools as p on d.table_id = p.table_id
inner join disbelieved as e
    on p.pool = e.pool and d.place = e.place and d.day between e.first_day and e.last_day
