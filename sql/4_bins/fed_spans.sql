-- The spans of time in which the feed was running: all of a recording's bins, unless it is a day.
-- One row per recording and span.
-- @table internal.fed_spans
-- @per day
select
    recording_id,
    from_ms,
    from_ms + t_bins * bin_duration_ms as until_ms
from internal.grid
