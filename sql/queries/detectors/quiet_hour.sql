-- The hour at which the stamps of file $file_id put the least traffic, and a moment of the file.
-- No row unless it covers the whole day and has a clear night.
with hours as (
    select
        stamp_ms // 3600000 % 24 as hour,
        avg(lanes[1].flow) as flow,
        min(stamp_ms) as stamp_ms
    from detector_rows
    where file_id = $file_id and lanes[1].flow >= 0 and stamp_ms is not null
    group by hour
)

select
    arg_min(hour, flow) as hour,
    min(stamp_ms) as stamp_ms
from hours
having count(*) = 24 and min(flow) < 0.3 * max(flow)
