-- The speed below which time counts as delay. One row per day and bin along the road.
-- @view free_speeds
-- @column free_speed_mps: The free speed (m/s).
-- @column source: given (--free-speed); quiet hours (of this day and the 28 before); rest of the
--   road (the place was only ever seen in a queue); or slow hours (so was the whole road, it
--   seems).
select
    days.site,
    days.direction,
    days.date,
    free.x_start_m,
    free.x_end_m,
    free.free_speed_mps,
    free.source
from internal.day_free_speeds as free
inner join internal.days as days on free.recording_id = days.recording_id
