-- One file, or table in memory, that was loaded.
-- @view input_files
-- @column file: The file's name as it was given.
-- @column path: Its absolute path then. NULL for a table in memory.
-- @column layout: The format in which it was read.
-- @column sha256: Checksum of its content, after decompression.
-- @column options: The reading options that were given, as JSON.
-- @column rows_read: Number of rows that it holds, without the header and blank rows.
select
    file,
    path,
    layout,
    sha256,
    options,
    rows_read
from internal.files
