-- Mean travel times by the quarter hour of departure. One row per recording and quarter hour on
-- the local clock.
-- @view internal.quarter_trips
select
    recording_id,
    site,
    direction,
    date,
    day_kind,
    minute_of_day - minute_of_day % 15 as minute_of_day,
    max(to_x_m - from_x_m) as length_m,
    avg(travel_time_s) as travel_time_s,
    avg(free_travel_time_s) as free_travel_time_s
from internal.whole_trips
group by recording_id, site, direction, date, day_kind, minute_of_day - minute_of_day % 15
