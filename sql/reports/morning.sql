-- A day against its typical day: the median of the days of its kind in the four weeks before.
-- @title Morning report
-- @schedule 0 6 * * *
-- @for days
-- @param date date = null: The day. Default: yesterday, or else the latest day with data.
-- @param site text = null: Only this site.
-- @param units units = null: metric or us. Default: us in a time zone of the United States.
-- @hide site, direction
-- @column delay_vehicle_hours: Delay
-- @column delay_per_vehicle_min: Delay per vehicle
-- @column vehicle_km: Driven
-- @column co2_kg: CO2, MOVES
-- @column data_hours: Hours with data
-- @column local_time: Local time
-- @column departure_time: Departure, local time
-- @column series: Day
-- @column longest_queue_km: Longest queue

-- @table roads
select
    site,
    direction,
    site || if(direction = -1 and count(*) over (partition by site) > 1, ', reverse', '') as road,
    -- Where the road is, which may not be where the report is made.
    max(timezone(time_zone, $now::timestamptz)::date - 1) as yesterday
from internal.days
where site = coalesce($site, site)
group by site, direction;

-- @table road_days
select
    days.*,
    roads.road,
    roads.yesterday,
    days.data_pct * (spans.end_ms - spans.start_ms) / 3600000 / 100 as data_hours
from corridor_days as days
inner join roads using (site, direction)
inner join internal.days as spans using (site, direction, date)
where days.data_pct > 0;

-- Today is not over, so it is taken only if there is nothing earlier.
-- @table chosen
select
    coalesce($date, max(date) filter (date <= yesterday), min(date)) as date,
    max(yesterday) as yesterday
from road_days;

-- A day with fewer hours than those before it has a gap in its feed.
-- @table compared
with others as (
    select
        road_days.site,
        road_days.direction,
        max(road_days.date) as latest_date,
        median(road_days.data_hours) filter (
            road_days.date between chosen.date - 28 and chosen.date - 1
        ) as typical_data_hours
    from road_days
    cross join chosen
    group by all
)

select
    roads.site,
    roads.direction,
    roads.road,
    chosen.date,
    others.latest_date,
    others.typical_data_hours,
    own.* exclude (site, direction, road, date, yesterday),  -- noqa: RF02
    own.data_hours < 0.9 * others.typical_data_hours as has_gap,
    usual.days,
    usual.verdict,
    usual.typical_delay_vehicle_hours,
    usual.typical_delay_per_vehicle_s,
    usual.typical_speed_mps,
    usual.typical_vehicle_km
from roads
cross join chosen
left join others using (site, direction)
left join road_days as own using (site, direction, date)
left join day_departures as usual using (site, direction, date);

-- @table spells
select
    bottlenecks.*,
    compared.road,
    row_number() over (
        partition by compared.road, compared.direction
        order by
            bottlenecks.delay_vehicle_hours desc nulls last,
            bottlenecks.active_s * bottlenecks.delay_per_vehicle_s desc,
            bottlenecks.x_m asc,
            bottlenecks.first_time asc
    ) as place
from bottlenecks
inner join compared using (site, direction, date);

-- @table stations
select
    health.*,
    compared.road
from detector_health as health
inner join compared using (site, direction, date);

-- @table trips
select
    times.*,
    compared.road,
    compared.date
from typical_travel_times((select chosen.date from chosen)) as times
inner join compared using (site, direction)
where compared.data_hours is not null;

-- @query In short
-- @show text
-- @empty No day has speeds yet. Add probes or detectors with `probewave estimate --daily`.
with failures as (
    select
        site,
        direction,
        count(*) filter (status = 'bad') as failed,
        string_agg(coalesce(station, 'unnamed'), ', ' order by x_m, station)
        filter (status = 'bad') as stations
    from stations
    group by all
),

-- The departure that lost most against its typical time.
outliers as (
    select * from trips
    where travel_time_s > p90_s
    qualify row_number() over (
        partition by site, direction order by travel_time_s - typical_s desc, local_time asc
    ) = 1
),

by_road as (
    select
        compared.site,
        compared.direction,
        compared.road,
        compared.date,
        compared.latest_date,
        compared.delay_vehicle_hours,
        compared.delay_per_vehicle_s / 60 as delay_min,
        compared.typical_delay_per_vehicle_s / 60 as typical_min,
        spells.position_m / 1000 as place_km,
        spells.first_time,
        spells.last_time,
        outliers.local_time as departure_time,
        outliers.travel_time_s / 60 as trip_min,
        outliers.typical_s / 60 as typical_trip_min,
        failures.failed,
        failures.stations,
        concat_ws(
            ' ',
            case
                when compared.data_hours is null
                    then
                        '{road} has no data for {date}, which does not mean that it was quiet.'
                        || if(compared.latest_date is null, '', ' Its latest day is {latest_date}.')
                else
                    case compared.verdict
                        when 'worse' then '{date} was worse than usual on {road}'
                        when 'better' then '{date} was better than usual on {road}'
                        when 'usual' then '{date} was a usual day on {road}'
                        else '{date} on {road}'
                    end
                    || if(compared.has_gap, ', in the hours with data', '')
                    || ': a vehicle lost {delay_min} over the whole road'
                    || if(
                        compared.verdict is null,
                        '. There are too few comparable days to say if that is usual.',
                        ', against a typical {typical_min}.'
                    )
            end,
            case
                when compared.verdict = 'worse' and outliers.local_time is not null
                    then 'A trip at {departure_time} took {trip_min}, not {typical_trip_min}.'
            end,
            case
                when compared.has_gap
                    then format(
                        'The feed had a gap: it covers {:.1f} of the usual {:.1f} hours, and the '
                        || 'totals leave out the rest.',
                        compared.data_hours, compared.typical_data_hours
                    )
            end,
            case
                when spells.place = 1
                    then 'The worst bottleneck was at {place_km}, from {first_time} to {last_time}.'
                when compared.data_hours is not null then 'No bottleneck was found.'
            end,
            case
                when failures.failed = 0 then 'No detector failed.'
                when failures.failed = 1 then 'Detector {stations} failed.'
                when failures.failed > 3 then '{failed} detectors failed.'
                when failures.failed > 1 then 'Detectors {stations} failed.'
            end,
            compared.note
        ) as sentence
    from compared
    left join failures using (site, direction)
    left join outliers using (site, direction)
    left join spells
        on
            compared.site = spells.site and compared.direction = spells.direction
            and spells.place = 1
    where compared.date is not null
)

select * from by_road  -- noqa: AM07
union all by name
select
    date,
    yesterday,
    'There is no data for yesterday, {yesterday}. This report is of {date}, the '
    || if(date < yesterday, 'latest day before it', 'first day') || ' with data.' as sentence
from chosen
where $date is null and date != yesterday
order by site asc nulls first, direction desc;

-- @query The day in figures
-- Ranges are 90% intervals, and typical values are for the same hours. Delay is the time lost
-- against the road's free speed.
-- @show figures
-- @empty
select
    site,
    direction,
    road,
    delay_vehicle_hours,
    delay_vehicle_hours_low,
    delay_vehicle_hours_high,
    typical_delay_vehicle_hours,
    delay_per_vehicle_s / 60 as delay_per_vehicle_min,
    typical_delay_per_vehicle_s / 60 as typical_delay_per_vehicle_min,
    mean_speed_mps,
    typical_speed_mps as typical_mean_speed_mps,
    vehicle_km,
    vehicle_km_low,
    vehicle_km_high,
    typical_vehicle_km,
    co2_kg,
    co2_kg_low,
    co2_kg_high,
    round(data_hours, 1) as data_hours
from compared
where data_hours is not null
order by site asc, direction desc;

-- @query How long did the whole road take?
-- The band holds eight in ten of the earlier days. A break in a line is a gap in the data.
-- @chart line x=departure_time y=travel_time_min low=p10_min high=p90_min color=series panel=road
-- @show chart
-- @empty
with quarters as (
    -- Also those with no trip, so that no line is drawn across them.
    select
        site,
        direction,
        road,
        date,
        unnest(generate_series(min(minute_of_day), max(minute_of_day), 15)) as minute_of_day
    from trips
    group by site, direction, road, date
),

paired as (
    select
        quarters.site,
        quarters.direction,
        quarters.road,
        quarters.date + to_minutes(quarters.minute_of_day) as departure_time,
        unnest(['typical', strftime(quarters.date, '%a %-d %b')]) as series,
        unnest([trips.typical_s, trips.travel_time_s]) / 60 as travel_time_min,
        unnest([trips.p10_s, null]) / 60 as p10_min,
        unnest([trips.p90_s, null]) / 60 as p90_min
    from quarters
    left join trips using (site, direction, minute_of_day)
)

select * from paired
qualify count(travel_time_min) over (partition by site, direction, series) > 0
order by site asc, direction desc, series = 'typical' desc, departure_time asc;

-- @query The worst bottlenecks
-- Up to five for each road, at the head of the queue. Delay per vehicle is for one that drove
-- through the whole queue.
-- @empty
select
    site,
    direction,
    road,
    position_m / 1000 as place_km,
    strftime(first_time, '%H:%M') || ' to ' || strftime(last_time, '%H:%M') as active,
    longest_queue_m / 1000 as longest_queue_km,
    delay_vehicle_hours,
    delay_per_vehicle_s / 60 as delay_per_vehicle_min
from spells
where place <= 5
order by site asc, direction desc, place asc;

-- @query Which detectors need attention?
-- A bad one failed for most of the day, and a partial one for over a tenth of it. Faulty readings
-- are not used. The report `quality` also lists lesser faults.
-- @empty
select
    site,
    direction,
    road,
    station,
    x_m * direction / 1000 as place_km,
    status,
    reason
from stations
where status = 'bad' or sound_readings < 0.9 * readings or reason like 'no reading for %'
order by site asc, direction desc, status asc, sound_readings / readings asc, x_m asc, station asc;

-- @query Where and when was it slow?
-- Dark is slow, and grey has no data.
-- @chart heatmap x=local_time x2=until y=place_km y2=to_km color=speed_mps panel=picture
-- @show chart
-- @empty
with cells as (
    select
        speeds.site,
        speeds.direction,
        speeds.local_time,
        speeds.local_time + interval 15 minute as until,  -- noqa: RF04
        speeds.x_start_m * speeds.direction / 1000 as place_km,
        speeds.x_end_m * speeds.direction / 1000 as to_km,
        unnest([false, true]) as is_typical,
        compared.road || ': '
        || unnest([strftime(compared.date, '%a %-d %b'), 'typical ' || compared.day_kind])
        || if(speeds.direction = 1, ' (traffic moves up)', ' (traffic moves down)') as picture,
        unnest([speeds.speed_mps, speeds.typical_speed_mps]) as speed_mps
    from typical_speeds((select chosen.date from chosen)) as speeds
    inner join compared using (site, direction)
    where compared.data_hours is not null
)

select * exclude (is_typical) from cells
qualify count(speed_mps) over (partition by site, direction, is_typical) > 0
order by site asc, direction desc, is_typical asc, local_time asc, place_km asc;

-- @query What did the estimate warn of?
-- @empty
select
    compared.site,
    compared.direction,
    compared.road,
    warnings.message as warning
from compared
inner join internal.days using (site, direction, date)
inner join internal.recordings using (recording_id)
inner join estimate_warnings as warnings using (recording)
order by compared.site asc, compared.direction desc, warnings.kind asc;
