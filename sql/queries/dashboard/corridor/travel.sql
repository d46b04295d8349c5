-- The time to drive the whole road by quarter hour of departure, beside that of the typical day.
-- Every quarter hour has a row, so that no line is drawn across a gap in the feed.
with trips as (
    select * from typical_travel_times($date)
    where site = $site and direction = $direction
),

quarters as (
    select unnest(generate_series(min(local_time), max(local_time), to_minutes(15))) as departure
    from trips
)

select
    quarters.departure,
    trips.travel_time_s / 60 as travel_min,
    trips.typical_s / 60 as typical_min,
    trips.p10_s / 60 as p10_min,
    trips.p90_s / 60 as p90_min,
    max(trips.free_travel_time_s) over () / 60 as free_min,
    trips.days
from quarters
left join trips on quarters.departure = trips.local_time
order by quarters.departure
