-- Places on a road whose coordinates are known: the ends of a vendor's segments, and stations.
with stations_heard as (
    select distinct
        readings.station,
        readings.x_m
    from internal.detector_readings as readings
    inner join internal.days as days on readings.recording_id = days.recording_id
    where days.site = $site and days.direction = $direction and days.date = $date
),

places as (
    select
        unnest([from_x_m, from_x_m + length_m]) as position_m,
        unnest([start_lon, end_lon]) as lon,
        unnest([start_lat, end_lat]) as lat
    from internal.segments
    where site = $site
    union all
    select
        $direction * heard.x_m as position_m,
        stations.lon,
        stations.lat
    from stations_heard as heard
    inner join internal.stations as stations on heard.station = stations.station
    where coalesce(stations.site, $site) = $site
)

select
    round(position_m) as position_m,
    min(lon) as lon,
    arg_min(lat, lon) as lat
from places
where position_m is not null and lon is not null and lat is not null
group by round(position_m)
order by round(position_m)
