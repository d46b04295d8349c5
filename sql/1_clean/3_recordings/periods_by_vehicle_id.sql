-- NGSIM's periods where frames cannot tell them apart: the pieces of each, by their vehicle IDs.
-- @table staging.periods_by_vehicle_id
--
-- IDs count up by about one in 0.3 s, and start again in each period. So time less 0.3 s for each
-- ID is near the period's start, and periods show as clusters of that even where they overlap.
with limits as (
    select
        300 as ms_per_id,
        -- Periods last a quarter of an hour, and no site has more than a few.
        300000 as apart_ms,
        12 as most_periods,
        10 as trips_per_period,
        -- A cluster this many times smaller than one around it was numbered out of turn.
        20 as host_factor
),

unsplit as (
    select distinct m.stream_id
    from staging.vehicle_trips as m
    inner join staging.file_clocks as c on m.file_id = c.file_id and m.place = c.place
    where m.numbered and m.period_ms = -1 and not c.by_frame
),

dated as (
    select
        p.trip_id,
        p.run,
        p.leg,
        p.stream_id,
        p.first_ms,
        p.first_ms - l.ms_per_id * cast(try_cast(p.vehicle as integer) as bigint) as origin_ms,
        p.first_ms - lag(p.last_ms) over (partition by p.trip_id order by p.first_ms) as absent_ms
    from staging.track_pieces as p
    inner join unsplit as u on p.stream_id = u.stream_id
    cross join limits as l
    where not p.lone
),

spaced as (
    select
        *,
        origin_ms - lag(origin_ms) over (partition by stream_id order by origin_ms) as spacing_ms
    from dated
),

clustered as (
    select
        s.*,
        sum(case when s.spacing_ms > l.apart_ms then 1 else 0 end)
            over (partition by s.stream_id order by s.origin_ms) as period
    from spaced as s
    cross join limits as l
),

-- A few vehicles with IDs far apart prove nothing, and neither do IDs that are no count.
convincing as (
    select c.stream_id
    from clustered as c
    cross join limits as l
    group by c.stream_id
    having
        count(c.origin_ms) = count(*)
        and bool_and(c.period < l.most_periods)
        and (
            bool_or(c.absent_ms > l.apart_ms)
            or count(distinct c.trip_id) >= max(l.trips_per_period * (c.period + 2))
        )
),

periods as (
    select
        stream_id,
        period,
        count(*) as pieces,
        min(first_ms) as first_ms,
        max(first_ms) as last_ms
    from clustered
    group by stream_id, period
),

-- A few vehicles were numbered out of turn. They belong to the period that was being filmed.
hosts as (
    select
        few.stream_id,
        few.period,
        arg_max(many.period, many.pieces) as host
    from periods as few
    inner join periods as many
        on
            few.stream_id = many.stream_id
            and few.first_ms >= many.first_ms
            and few.last_ms <= many.last_ms
    cross join limits as l
    where l.host_factor * few.pieces <= many.pieces
    group by few.stream_id, few.period
)

select
    c.trip_id,
    c.run,
    c.leg,
    cast(coalesce(h.host, c.period) as integer) as period
from clustered as c
inner join convincing as v on c.stream_id = v.stream_id
left join hosts as h on c.stream_id = h.stream_id and c.period = h.period
