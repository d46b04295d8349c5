-- A day's speeds beside the median of the days of its kind in the four weeks before. One row per
-- site, direction, quarter hour and stretch that either has.
-- @macro typical_speeds(on_date)
with chosen as (
    select * from internal.compared_days
    where date = on_date::date
),

compared as (
    select
        chosen.recording_id,
        speeds.minute_of_day,
        min(speeds.x_start_m) as x_start_m,
        max(speeds.x_end_m) as x_end_m,
        max(speeds.speed_mps) filter (chosen.peer_id = chosen.recording_id) as speed_mps,
        median(speeds.speed_mps) filter (chosen.peer_id != chosen.recording_id) as typical_mps,
        count(speeds.speed_mps) filter (chosen.peer_id != chosen.recording_id) as days
    from chosen
    inner join internal.coarse_speeds as speeds on chosen.peer_id = speeds.recording_id
    group by chosen.recording_id, speeds.minute_of_day, speeds.place_m
)

select
    own.site,
    own.direction,
    own.date + to_minutes(compared.minute_of_day) as local_time,
    compared.minute_of_day,
    compared.x_start_m,
    compared.x_end_m,
    compared.speed_mps::double as speed_mps,
    compared.typical_mps::double as typical_speed_mps,
    compared.days
from compared
inner join internal.days as own on compared.recording_id = own.recording_id
order by own.site, own.direction, compared.minute_of_day, compared.x_start_m
