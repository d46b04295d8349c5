-- Each track, and each cell of anonymous reports, with the day and direction that it belongs to.
-- @table staging.day_members
--
-- A day has one recording for each direction. A few vehicles far from the rest would stretch its
-- bins, and a few that seem to go the other way would make a road of their own.
with limits as (
    -- Of a day's points. Even the quiet side of a road carries far more.
    select 0.01 as least_share
),

sized as (
    select
        m.*,
        s.site,
        s.part,
        t.vehicle,
        sum(m.points) over (partition by m.island)
        / sum(m.points) over (partition by m.stream_id) as island_share
    from staging.recording_members as m
    inner join staging.road_streams as s on m.stream_id = s.stream_id
    left join staging.trip_faults as t on m.trip_id = t.trip_id
)

select
    s.trip_id,
    s.run,
    s.leg,
    s.site,
    s.part,
    s.direction,
    s.last_ms,
    s.island_share < l.least_share as stray,
    case
        when not s.anonymous
            then row_number() over (
                partition by s.site, s.part, s.direction, s.anonymous
                order by s.vehicle, s.first_ms
            )
    end as track_no
from sized as s
cross join limits as l
where not s.stray
