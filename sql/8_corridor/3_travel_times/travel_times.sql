-- The time to drive the whole road, through the speeds met on the way. One row per site, direction
-- and departure, at the start of each bin in time. A trip that runs into a gap in the feed has
-- none.
-- @view travel_times
-- @column utc_time: Departure, in UTC.
-- @column local_time: Departure, on the local clock.
-- @column travel_time_s: Time from from_x_m to to_x_m (s).
-- @column free_travel_time_s: The same at the free speeds (s).
select
    site,
    direction,
    utc_time,
    local_time,
    from_x_m,
    to_x_m,
    travel_time_s,
    free_travel_time_s,
    date
from internal.whole_trips
