-- What cleaning made of each row of a day: its direction and track, or why it is set aside.
-- @table staging.day_verdicts
with members as (
    select
        trip_id,
        cast(run as bigint) as run,
        cast(leg as bigint) as leg,
        file_id,
        row_no
    from staging.kept_points
    union all
    select
        trip_id,
        cast(run as bigint) as run,
        cast(leg as bigint) as leg,
        file_id,
        row_no
    from staging.anonymous_rows
)

select
    m.file_id,
    m.row_no,
    case when not d.stray then d.direction end as direction,
    case when not d.stray then d.track_no end as track_no,
    case when d.stray then 'far from the other traffic, or against it' end as reason
from members as m
inner join staging.day_members as d on m.trip_id = d.trip_id and m.run = d.run and m.leg = d.leg
union all
select
    file_id,
    row_no,
    cast(null as integer) as direction,
    cast(null as bigint) as track_no,
    reason
from staging.rejected
