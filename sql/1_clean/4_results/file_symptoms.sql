-- Counts, for each file, of what the user should hear about although no row was set aside for it.
-- @table staging.file_symptoms
with trip_pieces as (
    select
        trip_id,
        greatest(count(distinct case when not lone then run end) - 1, 0) as breaks,
        count(case when leg > 0 then 1 end) as turns,
        max(abs(travel_m) / nullif(last_ms - first_ms, 0)) * 1000 as speed_mps
    from staging.track_pieces
    group by trip_id
),

counted as (
    select
        t.file_id,
        count(*) as vehicles,
        sum(p.breaks) as breaks,
        sum(p.turns) as turns,
        count(case when t.steps + 1 < t.stated_points then 1 end) as short_vehicles,
        count(case when t.stated_twice then 1 end) as reused_ids,
        median(p.speed_mps) as speed_mps
    from staging.trip_faults as t
    left join trip_pieces as p on t.trip_id = p.trip_id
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
    c.vehicles,
    c.breaks,
    c.turns,
    c.short_vehicles,
    case when r.by_frame then c.reused_ids else 0 end as reused_ids,
    c.speed_mps
from roads as r
left join counted as c on r.file_id = c.file_id
