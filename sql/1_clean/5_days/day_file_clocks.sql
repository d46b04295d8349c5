-- The files of a day's rows, all of which have a clock. One row per file and road.
-- @table staging.day_file_clocks
-- @replaces staging.file_clocks
select
    file_id,
    site as place,
    false as by_frame,
    true as has_clock,
    count(*) as rows_read
from staging.day_input
group by file_id, site
