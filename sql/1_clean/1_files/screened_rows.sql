-- Every row read, with its time, and the reason if its own file shows it to be of no use.
-- @view staging.screened_rows
with timed as (
    select
        r.*,
        c.place,
        f.anonymous,
        case
            when c.by_frame then r.frame_ms
            when r.wall_ms is null then r.t_ms
            when r.wall_ms < d.to_ms then r.wall_ms - d.offset_ms
            else r.wall_ms - d.later_offset_ms
        end + coalesce(p.shift_ms, 0) as time_ms,
        -- Constant within one NGSIM period, unless frames were renumbered.
        case when not c.by_frame then r.t_ms - r.frame_ms end as frame_origin_ms,
        case
            when d.is_far_off then 'date far from the others'
            when d.later_offset_ms > d.offset_ms and r.wall_ms >= d.from_ms and r.wall_ms < d.to_ms
                then 'in the hour that is skipped'
            else p.problem
        end as fault
    from staging.rows as r
    inner join staging.file_clocks as c on r.file_id = c.file_id and coalesce(r.site, '') = c.place
    inner join staging.files as f on r.file_id = f.file_id
    left join staging.day_repairs as d
        on
            r.file_id = d.file_id
            and c.place = d.place
            and floor(coalesce(r.wall_ms, r.t_ms) / 86400000) = d.day
    left join staging.row_repairs as p on r.file_id = p.file_id and r.row_no = p.row_no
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
        when t.time_ms is null or t.time_ms not between -u.most_ms and u.most_ms
            then 'no readable time'
        when t.x_m is null or t.x_m not between -u.most_m and u.most_m then 'no readable position'
        when not t.anonymous and coalesce(t.vehicle, '') = '' then 'no vehicle ID'
        when t.fault is not null then t.fault
        when
            t.anonymous
            and not coalesce(t.speed_mps between u.least_speed_mps and u.max_speed_mps, false)
            then 'no plausible speed'
        when u.filter_lanes and l.lane is null then 'other lane'
    end as problem
from timed as t
cross join staging.rules as u
left join staging.lanes as l on t.lane = l.lane
