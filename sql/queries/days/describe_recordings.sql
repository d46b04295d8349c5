-- Fills in what the recordings $ids hold. They reach as far as their speeds do, or with none, as
-- far as their counts.
with own as (
    select *
    from internal.day_rows
    where
        recording_id between $first_id and $last_id and recording_id in (select unnest($ids))
        and not borrowed
),

tracks as (
    select
        recording_id,
        min(vehicle) as vehicle,
        count(*) as points,
        min(t_ms) as from_ms,
        max(t_ms) as until_ms,
        min(x_m) as low_m,
        max(x_m) as high_m,
        case when track_id is not null then (until_ms - from_ms) / nullif(points - 1, 0) end
            as step_ms
    from own
    group by recording_id, track_id
),

extents as (
    select
        t.recording_id,
        t.from_ms,
        t.until_ms,
        least(d.direction * t.low_m, d.direction * t.high_m) as low_m,
        greatest(d.direction * t.low_m, d.direction * t.high_m) as high_m,
        true as has_speed
    from tracks as t
    inner join internal.days as d on t.recording_id = d.recording_id
    union all
    select
        recording_id,
        t_ms as from_ms,
        until_ms,
        x_m as low_m,
        x_m as high_m,
        speed_mps is not null and problem is null as has_speed
    from internal.detector_readings
    where recording_id between $first_id and $last_id
    union all
    select
        recording_id,
        t_ms as from_ms,
        until_ms,
        from_x_m as low_m,
        -- A segment ends just short of where the next begins.
        to_x_m - 0.001 as high_m,
        true as has_speed
    from internal.segment_speeds
    where recording_id between $first_id and $last_id
),

best as (
    select
        recording_id,
        min(from_ms) as t_min_ms,
        max(until_ms) as t_max_ms,
        min(low_m) as x_min_m,
        max(high_m) as x_max_m
    from extents
    where recording_id in (select unnest($ids))
    group by recording_id, has_speed
    qualify has_speed = max(has_speed) over (partition by recording_id)
),

counts as (
    select
        recording_id,
        count(distinct vehicle) as vehicles,
        sum(points) as points,
        round(median(step_ms)) as step_ms
    from tracks
    group by recording_id
)

update internal.recordings as r
set
    vehicles = coalesce(c.vehicles, 0),
    points = coalesce(c.points, 0),
    step_ms = c.step_ms,
    t_min_ms = b.t_min_ms,
    t_max_ms = b.t_max_ms,
    x_min_m = 0 + b.x_min_m,
    x_max_m = 0 + b.x_max_m
from best as b
left join counts as c on b.recording_id = c.recording_id
where r.recording_id = b.recording_id
returning r.recording_id
