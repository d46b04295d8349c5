-- Whether a file's time comes from its frame numbers, for each road in it.
-- @table staging.file_clocks
with ranges as (
    select
        file_id,
        place,
        sum(rows_read) as rows_read,
        min(first_ms) as first_ms,
        max(last_ms) as last_ms,
        min(first_frame_ms) as first_frame_ms,
        max(last_frame_ms) as last_frame_ms,
        bool_and(rounded) as rounded
    from staging.file_days
    group by file_id, place
)

select
    file_id,
    place,
    first_frame_ms is not null and (
        first_ms is null or rounded or (first_ms = last_ms and first_frame_ms < last_frame_ms)
    ) as by_frame,
    first_ms is not null as has_clock,
    rows_read
from ranges
