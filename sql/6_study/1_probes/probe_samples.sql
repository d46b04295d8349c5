-- Each report of a probe beside the one before it and the one after it, which are NULL at the
-- track's ends. One row per track, sampling period and report.
-- @table internal.probe_samples
-- @per track
select
    track_id,
    recording_id,
    sampling_period_ms,
    t_ms,
    x_m,
    t_ms - lag(t_ms) over trip as back_ms,
    lead(t_ms) over trip - t_ms as ahead_ms,
    x_m - lag(x_m) over trip as back_m,
    lead(x_m) over trip - x_m as ahead_m,
    lead(t_ms, 2) over trip is null as ends_next
from internal.thinned_points
window trip as (partition by track_id, sampling_period_ms order by t_ms)
