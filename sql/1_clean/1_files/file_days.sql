-- What each file holds of each road on each day of its own clock. The one survey of all rows, so
-- that a repair need look only at the files that may need it.
-- @table staging.file_days
--
-- Cleaning starts here. It reads staging.rows (file_id and the columns of
-- loaders/trajectories/reading.py) and the small tables of app/_intake/rules.py.
with limits as (
    -- A spreadsheet leaves 1.11894E+12 of a clock.
    select 100000 as spreadsheet_tick_ms
)

select
    r.file_id,
    coalesce(r.site, '') as place,
    floor(coalesce(r.wall_ms, r.t_ms) / 86400000) as day,
    count(*) as rows_read,
    count(r.wall_ms) as local_rows,
    min(r.t_ms) as first_ms,
    max(r.t_ms) as last_ms,
    min(r.frame_ms) as first_frame_ms,
    max(r.frame_ms) as last_frame_ms,
    max(abs(r.t_ms % l.spreadsheet_tick_ms)) = 0 as rounded,
    min(r.speed_mps) as least_speed_mps,
    max(r.speed_mps) as most_speed_mps
from staging.rows as r
cross join limits as l
group by r.file_id, coalesce(r.site, ''), floor(coalesce(r.wall_ms, r.t_ms) / 86400000)
