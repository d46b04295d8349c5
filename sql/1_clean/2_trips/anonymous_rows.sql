-- The speed reports of moving traffic, in cells that stand for the pieces of a trip: `run` is the
-- minute, and `leg` the kilometre and direction.
-- @view staging.anonymous_rows
select
    trip_id,
    stream_id,
    floor(t_ms / 60000) as run,
    2 * floor(x_m / 1000) + case when direction < 0 then 1 else 0 end as leg,
    file_id,
    row_no,
    t_ms,
    x_m,
    speed_mps,
    direction
from staging.speed_reports
where not is_parked
