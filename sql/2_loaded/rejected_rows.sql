-- One row of an input file that was set aside.
-- @view rejected_rows
-- @column file: The file's name as it was given.
-- @column row_no: Its line in a text file or sheet; in other formats its place among the points.
-- @column reason: Why it was set aside.
-- @column vehicle: The vehicle's ID, if it could be read. NULL in rows that were filtered out.
-- @column file_t_s: Its time on the file's own clock (s), if it could be read.
-- @column file_x_m: Its position in the file (m), if it could be read.
select
    f.file,
    r.row_no,
    r.reason,
    r.vehicle,
    r.t_ms / 1000 as file_t_s,
    r.x_m as file_x_m
from internal.rejected as r
inner join internal.files as f on r.file_id = f.file_id
