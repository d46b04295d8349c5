-- SUMO lists a vehicle in a parking area as standing in the lane beside it. Two things tell it from
-- one in a queue: others drive through it, and it steps sideways with no change of lane.
with standing as (
    select * from held.on_links
    where speed_mps = 0
),

moves as (
    select * from held.steps
    where link = link_before and lane = lane_before
),

-- Two-wheelers may filter past a queue within its lane, and so may a car at a crawl.
passers as (
    select
        *,
        -- Joining on stretches of 50 m spares a comparison of all pairs.
        unnest(list_distinct([floor(pos_before_m / 50), floor(pos_m / 50)])) as stretch
    from moves
    where within_m > 3 * dt_s and coalesce(vehicle_class, '') not in ('bicycle', 'motorcycle')
),

signs as (
    select
        s.vehicle,
        s.link,
        s.lane,
        s.pos_m
    from standing as s
    inner join passers as p
        on
            s.link = p.link and s.lane = p.lane and s.t_ms = p.t_ms
            and floor(s.pos_m / 50) = p.stretch
    -- The vehicle must have stood there a step earlier too, and not just have changed lane.
    semi join moves as m on s.row_no = m.row_no and m.within_m = 0
    where p.pos_before_m < s.pos_m and s.pos_m < p.pos_m

    union all

    select
        vehicle,
        link,
        lane,
        unnest([pos_before_m, pos_m]) as pos_m
    from moves
    -- 2 m sideways at once, where a drawn lane may be half as long again as its stated length.
    where dt_s <= 1.5 and within_m < 3 and power(chord_m, 2) > power(1.5 * within_m, 2) + 4
)

update held.rows set problem = 'parked'
where row_no in (
    select s.row_no
    from standing as s
    semi join signs as g
        on s.vehicle = g.vehicle and s.link = g.link and s.lane = g.lane and s.pos_m = g.pos_m
)
