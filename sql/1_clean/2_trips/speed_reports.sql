-- Speed reports that name no vehicle, each with its direction, and whether it is a parked one's.
-- @table staging.speed_reports
--
-- A report with no heading goes with the direction whose speeds nearby are most like its own. The
-- heading of a vehicle at rest is often noise, so it gives way where only the other side queues.
with limits as (
    select
        600000 as block_ms,
        1000 as block_m,
        -- Below this, traffic is queuing.
        10 as queue_mps,
        -- A parked vehicle reports from one spot for most of a block, and none crawls near it.
        100 as spot_m,
        480000 as parked_ms,
        -- Unlike those at a signal, it never pauses for longer than this, or than is usual for it.
        20000 as pause_ms,
        1.5 as pause_factor,
        -- Of its own, and of vehicles that pass.
        4 as least_reports,
        -- Its own arrival or departure.
        2 as most_crawling
),

reports as (
    select
        m.trip_id,
        m.stream_id,
        s.file_id,
        s.row_no,
        s.t_ms,
        s.x_m,
        s.speed_mps,
        s.direction,
        floor(s.t_ms / l.block_ms) as t_block,
        floor(s.x_m / l.block_m) as x_block,
        floor(s.x_m / l.spot_m) as spot,
        s.speed_mps < u.rest_mps as at_rest
    from staging.screened_rows as s
    inner join staging.vehicle_trips as m
        on
            s.file_id = m.file_id
            and s.place = m.place
            and s.part = m.part
            and s.origin_ms = m.origin_ms
    cross join limits as l
    cross join staging.rules as u
    where s.anonymous and m.anonymous and s.problem is null
),

streams as (
    select
        stream_id,
        case
            when max(most_direction) is null then 1
            when min(least_direction) = max(most_direction) then max(most_direction)
        end as only_direction
    from staging.vehicle_trips
    where anonymous
    group by stream_id
),

sides as (
    select
        r.stream_id,
        r.t_block,
        r.x_block,
        r.direction,
        min(r.speed_mps) as least_mps,
        max(r.speed_mps) as most_mps,
        bool_or(r.speed_mps < l.queue_mps) as queues
    from reports as r
    cross join limits as l
    where r.direction is not null and not r.at_rest
    group by r.stream_id, r.t_block, r.x_block, r.direction
),

-- Of each spot together with the next, since noise may spread a yard over two.
pauses as (
    select
        r.stream_id,
        r.t_block,
        r.spot - pair.step as spot,
        r.t_ms - lag(r.t_ms) over (
            partition by r.stream_id, r.t_block, r.spot - pair.step order by r.t_ms
        ) as pause_ms
    from reports as r
    cross join (values (0), (1)) as pair (step)
    where r.at_rest
),

rests as (
    select
        p.stream_id,
        p.t_block,
        p.spot,
        sum(p.pause_ms) >= min(l.parked_ms)
        and max(p.pause_ms)
        <= greatest(min(l.pause_ms), min(l.pause_factor) * avg(nullif(p.pause_ms, 0)))
        and count(p.pause_ms) >= min(l.least_reports) as is_unbroken
    from pauses as p
    cross join limits as l
    group by p.stream_id, p.t_block, p.spot
),

spots as (
    select
        r.stream_id,
        r.t_block,
        r.spot,
        max(cast(r.at_rest as integer)) as resting,
        count(case when r.speed_mps >= l.queue_mps then 1 end) as passing,
        count(case when not r.at_rest and r.speed_mps < l.queue_mps then 1 end) as crawling
    from reports as r
    cross join limits as l
    group by r.stream_id, r.t_block, r.spot
),

-- A queue covers more than two spots.
surroundings as (
    select
        *,
        sum(crawling) over nearby as crawling_nearby,
        sum(passing) over nearby as passing_nearby,
        sum(resting) over nearby as resting_spots
    from spots
    window nearby as (
        partition by stream_id, t_block order by spot range between 2 preceding and 2 following
    )
),

yards as (
    select
        s.stream_id,
        s.spot,
        s.t_block
    from surroundings as s
    inner join rests as r on s.stream_id = r.stream_id and s.t_block = r.t_block and s.spot = r.spot
    cross join limits as l
    where
        r.is_unbroken
        and s.passing_nearby >= l.least_reports
        and s.crawling_nearby <= l.most_crawling
        and s.resting_spots <= 2
),

-- A stay begins and ends part of the way through a block.
stays as (
    select distinct
        y.stream_id,
        y.spot + along.step as spot,
        y.t_block + onward.step as t_block
    from yards as y
    cross join (values (-1), (0), (1)) as along (step)
    cross join (values (-1), (0), (1)) as onward (step)
),

parking as (
    select s.*
    from stays as y
    inner join surroundings as s
        on y.stream_id = s.stream_id and y.spot = s.spot and y.t_block = s.t_block
    where s.resting_spots <= 2
)

select
    r.trip_id,
    r.stream_id,
    r.file_id,
    r.row_no,
    r.t_ms,
    r.x_m,
    r.speed_mps,
    cast(
        case
            when m.only_direction is not null then m.only_direction
            when r.at_rest and coalesce(up.queues, false) <> coalesce(down.queues, false)
                then case when up.queues then 1 else -1 end
            when r.direction is not null then r.direction
            when
                coalesce(
                    abs(r.speed_mps - (up.least_mps + up.most_mps) / 2)
                    - (up.most_mps - up.least_mps) / 2,
                    l.queue_mps
                )
                <= coalesce(
                    abs(r.speed_mps - (down.least_mps + down.most_mps) / 2)
                    - (down.most_mps - down.least_mps) / 2,
                    l.queue_mps
                )
                then 1
            else -1
        end as integer
    ) as direction,
    r.at_rest and p.spot is not null as is_parked
from reports as r
inner join streams as m on r.stream_id = m.stream_id
left join sides as up
    on
        r.stream_id = up.stream_id
        and r.t_block = up.t_block
        and r.x_block = up.x_block
        and up.direction = 1
left join sides as down
    on
        r.stream_id = down.stream_id
        and r.t_block = down.t_block
        and r.x_block = down.x_block
        and down.direction = -1
left join parking as p on r.stream_id = p.stream_id and r.t_block = p.t_block and r.spot = p.spot
cross join limits as l
