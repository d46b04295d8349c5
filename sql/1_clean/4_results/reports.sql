-- The new rows of internal.reports. A speed just below zero is noise about a stop.
-- @table staging.reports
select
    r.recording_id,
    w.t_ms - r.zero_ms as t_ms,
    0 + r.direction * w.x_m as x_m,
    greatest(w.speed_mps, 0) as speed_mps
from staging.anonymous_rows as w
inner join staging.recording_members as s
    on w.trip_id = s.trip_id and w.run = s.run and w.leg = s.leg
inner join staging.recordings as r on s.island = r.island
