-- Speed reports that name no vehicle. `run` and `leg` are the minute and kilometre of each.
-- @table staging.anonymous_rows
select
    m.trip_id,
    m.stream_id,
    floor(s.t_ms / 60000) as run,
    floor(s.x_m / 1000) as leg,
    s.file_id,
    s.row_no,
    s.t_ms,
    s.x_m,
    s.speed_mps
from staging.screened_rows as s
inner join staging.vehicle_trips as m
    on s.file_id = m.file_id and s.place = m.place and s.part = m.part and s.origin_ms = m.origin_ms
where s.anonymous and m.anonymous and s.problem is null
