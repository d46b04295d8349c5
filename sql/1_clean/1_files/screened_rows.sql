-- Every row read, with its time, and the reason if it is of no use whatever the other rows say.
-- @view staging.screened_rows
with timed as (
    select
        r.*,
        c.place,
        f.anonymous,
        case when c.by_frame then r.frame_ms else r.t_ms end as time_ms,
        -- Constant within one NGSIM period, unless frames were renumbered.
        case when not c.by_frame then r.t_ms - r.frame_ms end as frame_origin_ms
    from staging.rows as r
    inner join staging.file_clocks as c on r.file_id = c.file_id and coalesce(r.site, '') = c.place
    inner join staging.files as f on r.file_id = f.file_id
)

select
    t.file_id,
    t.row_no,
    t.place,
    coalesce(t.recording, '') as part,
    coalesce(t.frame_origin_ms, -1) as origin_ms,
    coalesce(t.vehicle, '') as vehicle,
    t.time_ms as t_ms,
    t.x_m,
    t.lane,
    t.speed_mps,
    t.vehicle_class,
    t.class_code,
    t.direction,
    t.start_ms,
    t.stated_points,
    t.leader,
    t.anonymous,
    case
        when u.location is not null and t.place <> '' and lower(t.place) <> lower(u.location)
            then 'other location'
        when t.problem is not null then t.problem
        when t.time_ms is null or t.time_ms not between -1e14 and 1e14 then 'no readable time'
        when t.x_m is null or t.x_m not between -1e8 and 1e8 then 'no readable position'
        when not t.anonymous and coalesce(t.vehicle, '') = '' then 'no vehicle ID'
        when t.anonymous and not coalesce(abs(t.speed_mps) <= u.max_speed_mps, false)
            then 'no plausible speed'
        when u.filter_lanes and l.lane is null then 'other lane'
    end as problem
from timed as t
cross join staging.rules as u
left join staging.lanes as l on t.lane = l.lane
