-- One row per link that a vehicle was seen on, with the part of it that the main stream uses.
-- Where that stream leaves a link or joins it midway, the rest of the link is a ramp.
with visits as (
    select
        site,
        link,
        min(pos_m) as low_m,
        max(pos_m) as high_m
    from held.on_links
    group by site, link, recording, vehicle
),

pairs as (
    select
        site,
        from_link,
        to_link,
        count(distinct [recording, vehicle]) as vehicles,
        -- The vehicles of this pair cannot have driven beyond these, give or take some metres.
        max(leave_m + driven_m) + 10 as last_m,
        min(enter_m - driven_m) - 10 as first_m
    from held.crossings
    group by site, from_link, to_link
),

exits as (
    select * from pairs
    qualify row_number() over (partition by site, from_link order by vehicles desc, to_link asc) = 1
),

entries as (
    select * from pairs
    qualify row_number() over (partition by site, to_link order by vehicles desc, from_link asc) = 1
),

streams as (
    select
        v.site,
        v.link,
        case
            when count(*) filter (v.low_m < i.first_m) < any_value(i.vehicles)
                then min(v.low_m) filter (v.low_m >= i.first_m)
        end as entry_m,
        case
            when count(*) filter (v.high_m > o.last_m) < any_value(o.vehicles)
                then max(v.high_m) filter (v.high_m <= o.last_m)
        end as exit_m
    from visits as v
    left join entries as i on v.site = i.site and v.link = i.to_link
    left join exits as o on v.site = o.site and v.link = o.from_link
    group by v.site, v.link
),

travel as (
    select
        site,
        link,
        sum(abs(within_m)) as travel_m
    from held.steps
    group by site, link
),

extents as (
    select
        site,
        link,
        min(pos_m) as low_m,
        max(pos_m) as high_m,
        -- SUMO's `distance` is the link's kilometrage plus the position, or minus it.
        case when covar_pop(distance_m, pos_m) < 0 then -1 else 1 end as direction,
        median(distance_m - pos_m) as rising_m,
        median(distance_m + pos_m) as falling_m
    from held.on_links
    group by site, link
)

select
    e.site,
    e.link,
    e.high_m,
    coalesce(t.travel_m, 0) as travel_m,
    coalesce(if(e.direction = 1, e.rising_m, e.falling_m), 0) as kilometrage_m,
    e.direction,
    coalesce(s.entry_m, e.low_m) as entry_m,
    coalesce(s.exit_m, e.high_m) as exit_m
from extents as e
inner join streams as s on e.site = s.site and e.link = s.link
left join travel as t on e.site = t.site and e.link = t.link
order by e.site, e.link
