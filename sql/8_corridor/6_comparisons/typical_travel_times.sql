-- A day's travel times beside the median, and the 10th and 90th percentiles, of the days of its
-- kind in the four weeks before. One row per site, direction and quarter hour that either has.
-- @macro typical_travel_times(on_date)
with chosen as (
    select * from internal.compared_days
    where date = on_date::date
),

-- By the metre, as the data may cover more of the road on one day than on another.
paces as (
    select
        chosen.recording_id,
        trips.minute_of_day,
        max(trips.travel_time_s) filter (chosen.peer_id = chosen.recording_id) as travel_time_s,
        quantile_cont(trips.travel_time_s / trips.length_m, [0.1, 0.5, 0.9])
        filter (chosen.peer_id != chosen.recording_id) as usual,
        count(*) filter (chosen.peer_id != chosen.recording_id) as days
    from chosen
    inner join internal.quarter_trips as trips on chosen.peer_id = trips.recording_id
    group by chosen.recording_id, trips.minute_of_day
),

roads as (
    select
        recording_id,
        max(x_end_m) - min(x_start_m) as length_m,
        sum((x_end_m - x_start_m) / free_speed_mps) as free_travel_time_s
    from internal.day_free_speeds
    group by recording_id
)

select
    own.site,
    own.direction,
    own.date + to_minutes(paces.minute_of_day) as local_time,
    paces.minute_of_day,
    paces.travel_time_s,
    roads.length_m * paces.usual[2] as typical_s,
    roads.length_m * paces.usual[1] as p10_s,
    roads.length_m * paces.usual[3] as p90_s,
    roads.free_travel_time_s,
    paces.days
from paces
inner join roads on paces.recording_id = roads.recording_id
inner join internal.days as own on paces.recording_id = own.recording_id
order by own.site, own.direction, paces.minute_of_day
