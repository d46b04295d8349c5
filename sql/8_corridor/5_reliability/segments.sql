-- Where a vendor's segments lie, from --segments. One row per segment and version of the table.
-- @view segments
-- @column segment: The vendor's code.
-- @column active_from: When this version came into force, in UTC. NULL if the table has no dates.
-- @column road_order: Its number in the vendor's order of the road.
-- @column from_x_m: Where it begins along the site's road (m). NULL if it could not be chained.
-- @column to_x_m: Where it ends (m).
-- @column length_m: Its length (m).
-- @column time_zone: The zone of its times, if the table names one.
select
    site,
    code as segment,
    epoch_ms(nullif(active_from_ms, 0)) as active_from,
    road_order,
    from_x_m,
    from_x_m + length_m as to_x_m,
    length_m,
    time_zone
from internal.segments
