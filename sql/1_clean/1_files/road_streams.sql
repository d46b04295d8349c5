-- Rows that share a road, a clock and a set of vehicle IDs.
-- @table staging.road_streams
select
    stream_id,
    site,
    part,
    anonymous,
    bool_or(numbered) as numbered,
    bool_or(simulated) as simulated,
    bool_or(rebase) as rebase,
    min(start_ms) as start_ms
from staging.vehicle_trips
group by stream_id, site, part, anonymous
