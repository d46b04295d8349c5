-- Speed reports whose value is a device's code for "unknown". One row each.
-- @table staging.unknown_speeds
--
-- A code such as -1 or 255 is one odd value that keeps coming back. Zero is also a real speed. It
-- is a code only in a file that has zeros all along the road with no sign of a queue: no crawling
-- neighbours, and no pile of zeros at one spot. In a queue, it is then taken for a code only where
-- it is not much more common than elsewhere.
with limits as (
    select
        2 as least_repeats,
        -- Of the odd values of its sign, since a fleet may have a few codes.
        0.25 as code_share,
        -- A high code is above both: faster than a few ever drive, and far from the usual speed.
        60 as high_mps,
        1.5 as high_factor,
        4 as crawl_mps,
        -- A zero's neighbours are in its own cell and the eight around it.
        100 as cell_m,
        30000 as cell_ms,
        -- As wide as the noise of GPS, and long enough for slow feeds to report again.
        25 as spot_m,
        120000 as spot_ms,
        -- Of a file's reports, and in number.
        0.01 as least_share,
        10 as least_zeros,
        -- Of the places that would have such a zero by chance. Stops at signals keep to a few.
        0.6 as least_spread,
        -- Up to this many times the usual share of codes, most of a place's zeros are codes.
        2 as queue_factor
),

suspects as (
    select distinct d.file_id
    from staging.file_days as d
    inner join staging.files as f on d.file_id = f.file_id
    cross join limits as l
    where f.anonymous and (d.least_speed_mps <= 0 or d.most_speed_mps > l.high_mps)
),

reports as (
    select
        r.file_id,
        r.row_no,
        coalesce(r.site, '') as place,
        r.speed_mps,
        floor(r.x_m / l.cell_m) as x_cell,
        floor(r.t_ms / l.cell_ms) as t_cell,
        floor(r.x_m / l.spot_m) as x_spot,
        floor(r.t_ms / l.spot_ms) as t_spot
    from staging.rows as r
    inner join suspects as s on r.file_id = s.file_id
    cross join limits as l
    where r.problem is null and r.speed_mps is not null
),

usual as (
    select
        file_id,
        median(speed_mps) as speed_mps
    from reports
    group by file_id
),

-- Noise about a stop gives many different values below zero, and none of them most of the time.
odd_values as (
    select
        r.file_id,
        r.speed_mps,
        count(*) as repeats,
        sum(count(*)) over (partition by r.file_id, sign(r.speed_mps)) as of_its_sign
    from reports as r
    inner join usual as m on r.file_id = m.file_id
    cross join limits as l
    where r.speed_mps < 0 or r.speed_mps > greatest(l.high_mps, l.high_factor * m.speed_mps)
    group by r.file_id, r.speed_mps
),

cells as (
    select
        r.file_id,
        r.place,
        r.x_cell,
        r.t_cell,
        count(case when r.speed_mps = 0 then 1 end) as zeros,
        count(case when r.speed_mps > 0 then 1 end) as moving,
        count(case when r.speed_mps > 0 and r.speed_mps < l.crawl_mps then 1 end) as crawling
    from reports as r
    cross join limits as l
    group by r.file_id, r.place, r.x_cell, r.t_cell
),

around as (
    select
        c.file_id,
        c.place,
        c.x_cell,
        c.t_cell,
        sum(n.crawling) > 0 as has_crawl,
        sum(n.zeros) as zeros,
        sum(n.moving) as moving
    from cells as c
    cross join (values (-1), (0), (1)) as along (step)
    cross join (values (-1), (0), (1)) as onward (step)
    inner join cells as n
        on
            c.file_id = n.file_id
            and c.place = n.place
            and c.x_cell + along.step = n.x_cell
            and c.t_cell + onward.step = n.t_cell
    where c.zeros > 0
    group by c.file_id, c.place, c.x_cell, c.t_cell
),

piles as (
    select
        r.file_id,
        r.place,
        r.x_spot,
        r.t_spot
    from reports as r
    cross join limits as l
    group by r.file_id, r.place, r.x_spot, r.t_spot
    having
        count(case when r.speed_mps = 0 then 1 end)
        >= min(l.least_repeats) * (1 + count(case when r.speed_mps > 0 then 1 end))
),

zeros as (
    select
        r.*,
        a.zeros,
        a.moving,
        p.file_id is not null as is_piled,
        not a.has_crawl and (p.file_id is null or a.zeros <= a.moving) as is_lone
    from reports as r
    inner join around as a
        on
            r.file_id = a.file_id
            and r.place = a.place
            and r.x_cell = a.x_cell
            and r.t_cell = a.t_cell
    left join piles as p
        on
            r.file_id = p.file_id
            and r.place = p.place
            and r.x_spot = p.x_spot
            and r.t_spot = p.t_spot
    where r.speed_mps = 0
),

tallies as (
    select
        file_id,
        place,
        x_cell,
        moving,
        0 as lone
    from cells
    where crawling = 0
    union all
    select
        file_id,
        place,
        x_cell,
        0 as moving,
        1 as lone
    from zeros
    where is_lone
),

places as (
    select
        file_id,
        sum(moving) as moving,
        sum(lone) as lone,
        sum(sum(lone)) over (partition by file_id)
        / nullif(sum(sum(moving)) over (partition by file_id), 0) as share
    from tallies
    group by file_id, place, x_cell
),

coded_by_zero as (
    select
        p.file_id,
        min(p.share) as share
    from places as p
    cross join limits as l
    group by p.file_id
    having
        sum(p.lone) >= min(l.least_zeros)
        and min(p.share) >= min(l.least_share)
        and sum(sign(p.lone)) >= min(l.least_spread) * sum(1 - exp(-p.share * p.moving))
)

select
    r.file_id,
    r.row_no
from reports as r
inner join odd_values as v on r.file_id = v.file_id and r.speed_mps = v.speed_mps
cross join limits as l
where v.repeats >= l.least_repeats and v.repeats > l.code_share * v.of_its_sign

union all

select
    z.file_id,
    z.row_no
from zeros as z
inner join coded_by_zero as f on z.file_id = f.file_id
cross join limits as l
where z.is_lone or (not z.is_piled and z.zeros <= l.queue_factor * f.share * z.moving)
