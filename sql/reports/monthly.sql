-- A month on each road: how delay is changing, where it arises, and how reliable travel times are.
-- @title Monthly report
-- @schedule 0 6 1 * *
-- @for days, segments
-- @param month month = null: Such as 2026-03. Default: last month, or else the latest with data.
-- @param site text = null: Only this site.
-- @param units units = null: metric or us. Default: us in a time zone of the United States.
-- @hide site, direction
-- @column delay_vehicle_hours: Delay
-- @column delay_per_vehicle_min: Delay per vehicle
-- @column weekday_delay_min: Median weekday delay per vehicle
-- @column vehicle_km: Driven
-- @column co2_kg: CO2, MOVES
-- @column data_hours: Hours with data
-- @column days: Days with data
-- @column longest_queue_km: Longest queue
-- @column lottr: LOTTR
-- @column worst_lottr: Worst LOTTR
-- @column clear: Clear change
-- @column compared: When
-- @column readings: Quarter hours
-- @column p50_s: Median trip
-- @column p95_s: 95th percentile
-- @column change_pct: Change

-- A vendor's segments that do not join into a road have readings, but no days.
-- @table dates
select
    site,
    direction,
    date
from corridor_days
where data_pct > 0 and site = coalesce($site, site)
union
select
    site,
    coalesce(direction, 1) as direction,
    epoch_ms(local_ms)::date as date
from internal.segment_readings
where recording_id is null and site = coalesce($site, site);

-- This month is not over, so it is taken only if there is nothing earlier.
-- @table chosen
with due as (
    select (date_trunc('month', $now::timestamptz::date) - interval 1 month)::date as last_month
)

select
    date_trunc('month', coalesce(
        ($month || '-01')::date,
        max(dates.date) filter (dates.date <= last_day(due.last_month)),
        min(dates.date)
    ))::date as first_date,
    last_day(first_date) as last_date,
    strftime(first_date, '%B %Y') as month_name,
    (first_date - interval 1 month)::date as month_before,
    max(due.last_month) as last_month
from dates
cross join due;

-- @table roads
select
    dates.site,
    dates.direction,
    dates.site
    || if(dates.direction = -1 and count(*) over (partition by dates.site) > 1, ', reverse', '')
        as road,
    count(*) filter (dates.date between chosen.first_date and chosen.last_date) as days,
    max(dates.date) as latest_date
from dates
cross join chosen
group by dates.site, dates.direction;

-- A day with fewer hours than most of its month has a gap in its feed.
-- @table road_days
select
    days.*,
    roads.road,
    date_trunc('month', days.date)::date as first_date,
    days.data_pct * (spans.end_ms - spans.start_ms) / 3600000 / 100 as data_hours,
    days.data_pct < 0.9 * median(days.data_pct) over (
        partition by days.site, days.direction, date_trunc('month', days.date)
    ) as has_gap
from corridor_days as days
inner join roads using (site, direction)
inner join internal.days as spans using (site, direction, date)
where days.data_pct > 0;

-- Days may err together, as they share their detectors, so the ends of their intervals are added.
-- @table months
select
    site,
    direction,
    road,
    first_date,
    count(*) as days,
    count(*) filter (has_gap) as gap_days,
    count(*) filter (delay_vehicle_hours is null) as unscaled_days,
    round(sum(data_hours), 1) as data_hours,
    sum(columns('^(delay_vehicle_hours|vehicle_km|co2_kg)(_low|_high)?$')),  -- noqa: AL03
    median(delay_per_vehicle_s) filter (day_kind = 'weekday' and not has_gap) / 60
        as weekday_delay_min,
    arg_max(note, date) as note
from road_days
group by site, direction, road, first_date;

-- Against the month before; and for a road that cannot be so compared, the later half of the
-- month's weekdays against the earlier.
-- @table changes
with ranges as (
    select
        1 as choice,
        'since ' || strftime(month_before, '%B') as compared,
        month_before as since,
        first_date - 1 as middle,
        last_date as ending
    from chosen
    union all
    select
        2 as choice,
        strftime(quantile_disc(distinct road_days.date, 0.5), 'after %-d %B') as compared,
        min(road_days.date) as since,
        quantile_disc(distinct road_days.date, 0.5) as middle,
        max(road_days.date) as ending
    from road_days
    inner join chosen using (first_date)
    where road_days.day_kind = 'weekday'
),

both_ways as (
    select
        ranges.choice,
        ranges.compared,
        found.*
    from ranges
    cross join before_after(ranges.since, ranges.middle, ranges.middle + 1, ranges.ending) as found
)

select
    both_ways.*,
    roads.road
from both_ways
inner join roads using (site, direction)
where both_ways.day_kind = 'weekday'
qualify both_ways.choice = min(both_ways.choice) over (partition by roads.site, roads.direction);

-- @table ranking
select
    places.*,
    roads.road
from
    bottleneck_ranking(
        (select chosen.first_date from chosen), (select chosen.last_date from chosen)
    ) as places
inner join roads using (site, direction);

-- @table scores
select
    periods.*,
    roads.road,
    case periods.period
        when 'weekday_am' then 'weekdays, 6 to 10 h'
        when 'weekday_midday' then 'weekdays, 10 to 16 h'
        when 'weekday_pm' then 'weekdays, 16 to 20 h'
        else 'weekends, 6 to 20 h'
    end as hours  -- noqa: RF04
from
    reliability_between(
        (select chosen.first_date from chosen), (select chosen.last_date from chosen)
    ) as periods
inner join roads
    on periods.site = roads.site and coalesce(periods.direction, 1) = roads.direction;

-- The US federal rule calls a segment reliable if its LOTTR is under 1.5 in every period.
-- @table reliable
select
    site,
    coalesce(direction, 1) as direction,
    max(lottr) as worst_lottr,
    arg_max(hours, (lottr, period)) as worst_hours,
    count(distinct segment) as segments,
    count(distinct segment) filter (lottr >= 1.5) as unreliable
from scores
group by all;

-- @query In short
-- @show text
-- @empty No day has speeds yet. Add probes or detectors with `probewave estimate --daily`.
with by_road as (
    select
        roads.*,
        chosen.month_name,
        months.weekday_delay_min,
        months.gap_days,
        changes.compared,
        abs(changes.change) / 60 as change_min,
        ranking.position_m / 1000 as place_km,
        ranking.days_active,
        reliable.* exclude (site, direction),  -- noqa: RF02
        concat_ws(
            ' ',
            case
                when roads.days = 0
                    then
                        '{road} has no data for {month_name}, which does not mean that it was '
                        || 'quiet. Its latest day is {latest_date}.'
                when months.weekday_delay_min is not null
                    then
                        'In {month_name}, a vehicle lost {weekday_delay_min} over the whole of '
                        || '{road} on the median weekday.'
                else '{road} has data on {days} of the days of {month_name}.'
            end,
            case
                when changes.beyond_scatter
                    then
                        'Weekday delay per vehicle ' || if(changes.change > 0, 'rose', 'fell')
                        || ' by {change_min} {compared}.'
                when not changes.beyond_scatter
                    then 'There was no clear change in weekday delay {compared}.'
                when months.days > 0 then 'There are too few weekdays to tell a trend.'
            end,
            case
                when ranking.delay_rank = 1
                    then
                        'The worst bottleneck was at {place_km}, on {days_active} of {days} '
                        || if(roads.days = 1, 'day.', 'days.')
                when months.days > 0 then 'No bottleneck was found.'
            end,
            case
                when reliable.unreliable = 0 then 'Travel times were reliable.'
                when reliable.segments = 1 then 'Travel times were unreliable on {worst_hours}.'
                when reliable.segments > 1
                    then 'Travel times were unreliable on {unreliable} of {segments} segments.'
            end,
            case when months.gap_days > 0 then 'The feed had gaps on {gap_days} of the days.' end,
            case
                when months.unscaled_days between 1 and months.days - 1
                    then 'The totals leave out days with no scale for density.'
                else months.note
            end
        ) as sentence
    from roads
    cross join chosen
    left join months using (site, direction, first_date)
    left join reliable using (site, direction)
    left join changes
        on
            roads.site = changes.site and roads.direction = changes.direction
            and changes.measure = 'delay_per_vehicle_s'
    left join ranking
        on
            roads.site = ranking.site and roads.direction = ranking.direction
            and ranking.delay_rank = 1
    -- Segments that are no road are summed up in one sentence.
    where roads.site in (select road_days.site from road_days)
),

unjoined as (
    select
        chosen.month_name,
        sum(reliable.segments)::bigint as segments,
        sum(reliable.unreliable)::bigint as unreliable,
        if(
            sum(reliable.segments) > 0,
            'In {month_name}, travel times were unreliable on {unreliable} of {segments} segments.',
            'The segments have no data from 6 to 20 h in {month_name}.'
        )
        || ' Delay and bottlenecks need segments that join into a road: give their table with '
        || '--segments.' as sentence
    from roads
    cross join chosen
    left join reliable using (site, direction)
    where roads.site not in (select road_days.site from road_days)
    group by chosen.month_name
)

select * from by_road
union all by name
select * from unjoined
union all by name
select
    month_name,
    'There is no data for last month, ' || strftime(last_month, '%B %Y')
    || '. This report is of {month_name}'
    || if(first_date < last_month, ', the latest before it with data.', ' so far.') as sentence
from chosen
where $month is null and first_date != last_month
order by site asc nulls first, direction desc, segments asc nulls first;

-- @query The month in figures
-- Totals are of the hours with data, with 90% intervals. Delay is the time lost against the road's
-- free speed.
-- @show figures
-- @empty
select
    months.site,
    months.direction,
    months.road,
    months.delay_vehicle_hours,
    months.delay_vehicle_hours_low,
    months.delay_vehicle_hours_high,
    months.vehicle_km,
    months.vehicle_km_low,
    months.vehicle_km_high,
    months.co2_kg,
    months.co2_kg_low,
    months.co2_kg_high,
    reliable.worst_lottr,
    months.days,
    months.data_hours
from months
inner join chosen using (first_date)
left join reliable using (site, direction)
order by months.site asc, months.direction desc;

-- @query Delay, day by day
-- With 90% intervals. A day with no data has no point, and one with a gap reads too low.
-- @chart scatter x=date y=delay_vehicle_hours low=delay_vehicle_hours_low
--   high=delay_vehicle_hours_high color=day panel=road
-- @show chart
-- @empty
select
    days.site,
    days.direction,
    days.road,
    days.date,
    case
        when days.has_gap then 'gap in the feed'
        when days.day_kind = 'weekday' then 'weekday'
        else 'weekend'
    end as day,  -- noqa: RF04
    days.delay_vehicle_hours,
    days.delay_vehicle_hours_low,
    days.delay_vehicle_hours_high
from road_days as days
inner join chosen using (first_date)
where days.delay_vehicle_hours is not null
order by days.site asc, days.direction desc, days.date asc;

-- @query Delay per vehicle, day by day
-- From speeds alone, where density has no scale. A day with no data has no point.
-- @chart scatter x=date y=delay_per_vehicle_min color=day panel=road
-- @show chart
-- @empty
select
    days.site,
    days.direction,
    days.road,
    days.date,
    case
        when days.has_gap then 'gap in the feed'
        when days.day_kind = 'weekday' then 'weekday'
        else 'weekend'
    end as day,  -- noqa: RF04
    days.delay_per_vehicle_s / 60 as delay_per_vehicle_min
from road_days as days
inner join chosen using (first_date)
qualify bool_or(days.delay_vehicle_hours is null) over (partition by days.site, days.direction)
order by days.site asc, days.direction desc, days.date asc;

-- @query Is it getting worse?
-- The change in the mean weekday, over the hours that both ranges have. It is clear if its 90%
-- interval, from the scatter between days, leaves out zero.
-- @empty
with measures (measure, label, place) as (
    values
    ('delay_vehicle_hours', 'Delay', 1),
    ('delay_per_vehicle_s', 'Delay per vehicle', 2),
    ('mean_speed_mps', 'Mean speed', 3),
    ('vehicle_km', 'Distance driven', 4),
    ('co2_kg', 'CO2, MOVES', 5)
)

select
    changes.site,
    changes.direction,
    changes.road,
    measures.label as measure,
    changes.change_pct,
    100 * changes.change_low / nullif(changes.mean_before, 0) as change_pct_low,
    100 * changes.change_high / nullif(changes.mean_before, 0) as change_pct_high,
    changes.beyond_scatter as clear,
    changes.compared,
    changes.days_before,
    changes.days_after
from changes
inner join measures on changes.measure = measures.measure
order by changes.site asc, changes.direction desc, measures.place asc;

-- @query The worst bottlenecks
-- Up to ten for each road, by delay, at the head of the queue. Delay per vehicle is for one that
-- drove through the whole queue.
-- @empty
select
    site,
    direction,
    road,
    delay_rank as rank,  -- noqa: RF04
    position_m / 1000 as place_km,
    days_active,
    delay_vehicle_hours,
    delay_per_vehicle_s / 60 as delay_per_vehicle_min,
    longest_queue_m / 1000 as longest_queue_km,
    strftime(worst_first_time, '%a %-d %b, %H:%M to ') || strftime(worst_last_time, '%H:%M')
        as worst_spell
from ranking
where delay_rank <= 10
order by site asc, direction desc, delay_rank asc;

-- @query How reliable were travel times?
-- The least reliable come first. LOTTR is the 80th percentile of travel time ÷ the median, and
-- under 1.5 counts as reliable. The two indices are the mean and the 95th percentile ÷ the time at
-- free speed.
-- @empty
select
    site,
    direction,
    road,
    replace(segment, 'whole road, reverse', 'whole road') as segment,
    hours as period,  -- noqa: RF04
    lottr::decimal(18, 2) as lottr,
    travel_time_index::decimal(18, 2) as travel_time_index,
    planning_time_index::decimal(18, 2) as planning_time_index,
    p50_s,
    p95_s,
    readings
from scores
order by scores.lottr desc, site asc, segment asc, scores.period asc;

-- @query The last twelve months
-- Totals grow with the hours that had data, so compare months by the delay per vehicle.
-- @empty
select
    months.site,
    months.direction,
    months.road,
    strftime(months.first_date, '%b %Y') as month,  -- noqa: RF04
    months.weekday_delay_min,
    months.delay_vehicle_hours,
    months.delay_vehicle_hours_low,
    months.delay_vehicle_hours_high,
    months.days,
    months.data_hours
from months
cross join chosen
where months.first_date between chosen.first_date - interval 11 month and chosen.first_date
qualify count(*) over (partition by months.site, months.direction) > 1
order by months.site asc, months.direction desc, months.first_date desc;
