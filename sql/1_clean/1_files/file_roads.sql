-- Each road in each file: its site, and whether it may share a recording with other files.
-- @table staging.file_roads
--
-- The parts of one table are judged as one file.
with contents as (
    select
        f.table_id,
        s.place,
        count(distinct s.vehicle) as vehicles,
        min(s.first_ms) as first_ms,
        max(s.last_ms) as last_ms,
        bool_or(k.by_frame) as by_frame
    from staging.file_vehicles as s
    inner join staging.files as f on s.file_id = f.file_id
    inner join staging.file_clocks as k on s.file_id = k.file_id and s.place = k.place
    group by f.table_id, s.place
),

places as (
    select count(distinct nullif(place, '')) as named from contents
),

sited as (
    select
        c.*,
        f.alone,
        f.numbered,
        f.simulated,
        f.rebase or c.by_frame as rebase,
        case
            when u.site is null then coalesce(nullif(c.place, ''), n.site)
            when p.named > 1 and c.place <> '' then u.site || '-' || c.place
            else u.site
        end as site,
        -- Frames and elapsed seconds start anywhere, so two files' times need not be one clock.
        -- Files of one vehicle each are of no use unless they are.
        (c.by_frame or (not f.numbered and c.last_ms < u.least_epoch_ms))
        and (c.vehicles > 1 or f.anonymous) as own_clock
    from contents as c
    inner join staging.files as f on c.table_id = f.file_id
    inner join staging.file_sites as n on c.table_id = n.file_id
    cross join places as p
    cross join staging.rules as u
),

overlaps_in_time as (
    select
        *,
        coalesce(first_ms < max(last_ms) over earlier, false) as overlapping
    from sited
    window earlier as (
        partition by site, own_clock order by first_ms, table_id, place
        rows between unbounded preceding and 1 preceding
    )
),

judged as (
    select
        *,
        own_clock and bool_or(overlapping) over (partition by site, own_clock) as kept_apart
    from overlaps_in_time
)

select
    f.file_id,
    j.place,
    j.site,
    j.numbered,
    j.simulated,
    j.rebase,
    j.kept_apart and not j.alone as kept_apart,
    case when j.alone or j.kept_apart then j.table_id else 0 end as pool
from judged as j
inner join staging.files as f on j.table_id = f.table_id
