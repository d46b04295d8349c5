-- A day's speed reports that name no vehicle. One row each, as in internal.reports.
-- @table staging.day_reports
-- @replaces internal.reports
select
    w.recording_id,
    cast(w.t_ms as bigint) as t_ms,
    0 + d.direction * w.x_m as x_m,
    greatest(w.speed_mps, 0) as speed_mps
from internal.day_rows as w
inner join internal.days as d on w.recording_id = d.recording_id
where w.track_id is null
