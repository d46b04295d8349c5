-- Whether a file's time comes from its frame numbers, for each road in it.
-- @table staging.file_clocks
--
-- Cleaning starts here. It reads staging.rows (file_id and the columns of
-- loaders/trajectories/reading.py) and the small tables of app/_intake/rules.py.
with ranges as (
    select
        file_id,
        coalesce(site, '') as place,
        min(t_ms) as first_ms,
        max(t_ms) as last_ms,
        min(frame_ms) as first_frame_ms,
        max(frame_ms) as last_frame_ms,
        -- A spreadsheet leaves 1.11894E+12 of a clock.
        max(abs(t_ms % 100000)) = 0 as rounded
    from staging.rows
    group by file_id, coalesce(site, '')
)

select
    file_id,
    place,
    first_frame_ms is not null and (
        first_ms is null or rounded or (first_ms = last_ms and first_frame_ms < last_frame_ms)
    ) as by_frame,
    first_ms is not null as has_clock
from ranges
