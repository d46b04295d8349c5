-- Counts, for each file, of what the user should hear about although no row was set aside for it.
-- @table staging.file_symptoms
with limits as (
    select 3600000 as hour_ms
),

trip_pieces as (
    select
        trip_id,
        greatest(count(distinct case when not lone then run end) - 1, 0) as breaks,
        count(case when leg > 0 then 1 end) as turns,
        max(abs(travel_m) / nullif(last_ms - first_ms, 0)) * 1000 as speed_mps
    from staging.track_pieces
    group by trip_id
),

waits as (
    select
        trip_id,
        count(*) as waits
    from staging.stop_verdicts
    where verdict = 'wait'
    group by trip_id
),

-- Pieces of a trip that would join up if the later or the earlier were moved by an hour.
gaps as (
    select
        p.trip_id,
        t.file_id,
        t.own_step_ms,
        p.first_ms,
        p.last_ms,
        lag(p.first_ms) over trip as before_first_ms,
        lag(p.last_ms) over trip as before_last_ms,
        greatest(p.low_x_m - lag(p.high_x_m) over trip, lag(p.low_x_m) over trip - p.high_x_m)
            as apart_m
    from staging.track_pieces as p
    inner join staging.trip_faults as t on p.trip_id = t.trip_id
    where t.has_gaps
    window trip as (partition by p.trip_id order by p.first_ms)
),

hour_jumps as (
    select
        g.file_id,
        count(*) as trips
    from gaps as g
    cross join limits as l
    cross join staging.rules as u
    where
        abs(g.apart_m) <= u.jump_m + u.max_speed_mps * g.own_step_ms / 1000
        -- Clocks change on the hour.
        and (
            (
                g.first_ms - g.before_last_ms - l.hour_ms between 0 and 2 * g.own_step_ms
                and g.first_ms % l.hour_ms < g.first_ms - g.before_last_ms - l.hour_ms
            )
            or (
                g.before_first_ms - g.last_ms + l.hour_ms between 0 and 2 * g.own_step_ms
                and g.before_first_ms % l.hour_ms < g.before_first_ms - g.last_ms + l.hour_ms
            )
        )
        and g.first_ms >= u.least_epoch_ms
    group by g.file_id
),

unheaded as (
    select file_id
    from staging.vehicle_trips
    where anonymous
    group by file_id
    having max(most_direction) is null
),

counted as (
    select
        t.file_id,
        count(*) as vehicles,
        sum(p.breaks) as breaks,
        sum(p.turns) as turns,
        sum(w.waits) as waits,
        count(case when t.steps + 1 < t.stated_points then 1 end) as short_vehicles,
        count(case when t.stated_twice then 1 end) as reused_ids,
        median(p.speed_mps) as speed_mps
    from staging.trip_faults as t
    left join trip_pieces as p on t.trip_id = p.trip_id
    left join waits as w on t.trip_id = w.trip_id
    group by t.file_id
),

roads as (
    select
        r.file_id,
        bool_or(r.kept_apart) as kept_apart,
        bool_or(c.by_frame) as by_frame,
        bool_or(c.by_frame and c.has_clock) as clock_unusable
    from staging.file_roads as r
    inner join staging.file_clocks as c on r.file_id = c.file_id and r.place = c.place
    group by r.file_id
)

select
    r.file_id,
    r.kept_apart,
    r.clock_unusable,
    n.file_id is not null as lacks_heading,
    c.vehicles,
    c.breaks,
    c.turns,
    c.waits,
    h.trips as hour_jumps,
    c.short_vehicles,
    case when r.by_frame then c.reused_ids else 0 end as reused_ids,
    c.speed_mps
from roads as r
left join counted as c on r.file_id = c.file_id
left join hour_jumps as h on r.file_id = h.file_id
left join unheaded as n on r.file_id = n.file_id
