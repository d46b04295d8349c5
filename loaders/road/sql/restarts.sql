-- Whether positions are counted on each link anew, rather than along the whole road.
with senses as (
    select
        site,
        link,
        sum(within_m) < 0 as falling
    from held.steps
    group by site, link
),

extents as (
    select
        o.site,
        o.link,
        coalesce(s.falling, false) as falling,
        min(o.pos_m) as low_m,
        max(o.pos_m) as high_m
    from held.on_links as o
    left join senses as s on o.site = s.site and o.link = s.link
    group by all
),

-- A vehicle that passes to the next link falls back by much of a link's length, not by noise.
crossings as (
    select s.sense * (s.pos_before_m - s.pos_m) > greatest(10, (e.high_m - e.low_m) / 4) as fell
    from held.steps as s
    inner join extents as e on s.site = e.site and s.link_before = e.link
    where s.link <> s.link_before
),

-- Where no vehicle passes from link to link, links that share their positions show it.
stacking as (
    select
        low_m + 10 < max(high_m) over (
            partition by site, falling order by low_m, link
            rows between unbounded preceding and 1 preceding
        ) as stacked
    from extents
),

-- A column with about one value for each vehicle numbers trips, not links.
vehicles as (
    select count(distinct vehicle) not between 1 and 2 * count(distinct link) as share_links
    from held.on_links
)

select
    coalesce(
        (select avg(cast(c.fell as integer)) > 0.1 from crossings as c),
        (select bool_or(s.stacked) from stacking as s) and vehicles.share_links,
        false
    ) as restarts
from vehicles
