-- Stores each row of detector_timed, as readings or as set aside.
insert into internal.detector_readings by name
with cells as (
    select
        timed.* exclude (timed.lanes, timed.direction, timed.problem),
        homes.recording_id,
        homes.direction,
        homes.start_ms,
        homes.counts,
        -- PeMS fills in a failed lane or two. Beyond half, the value is the source's own.
        coalesce(timed.observed <= 0.5, false) as made_up,
        unnest(timed.lanes) as cell,
        generate_subscripts(timed.lanes, 1) as place
    from detector_timed as timed
    inner join detector_homes as homes
        on timed.file_id = homes.file_id and timed.row_no = homes.row_no
    where homes.problem is null
),

-- Negative numbers are codes for a missing value, and so is a speed of zero unless traffic stands.
known as (
    select
        *,
        case
            when not made_up and isfinite(cell.flow) and cell.flow >= 0
                then cell.flow * vps_per_flow
        end as flow_vps,
        case when not made_up and cell.occupancy between 0 and 1.001 then cell.occupancy end
            as occupancy,
        case
            when made_up or cell.flow < 0 or not isfinite(cell.speed_mps) then null
            when cell.speed_mps > 0 or (cell.speed_mps = 0 and occupancy > 0.5) then cell.speed_mps
        end as speed_mps
    from cells
)

select
    recording_id,
    t_ms - start_ms as t_ms,
    until_ms - start_ms as until_ms,
    0 + x_m * direction as x_m,
    flow_vps,
    file_id,
    station,
    speed_mps,
    occupancy,
    case when counts then row_no end as row_no,
    coalesce(cell.lane, lane) as lane,
    padded,
    case
        when made_up then 'made up by its source'
        when flow_vps is not null or speed_mps is not null then null
        when cell.flow < 0 or cell.speed_mps < 0 then 'a negative code in place of a value'
        else 'no value'
    end as problem
from known
-- One empty lane is enough to account for its row.
where place = 1 or flow_vps is not null or speed_mps is not null or cell.flow < 0
order by recording_id, file_id, known.row_no, place;

insert into internal.rejected by name
select
    timed.file_id,
    timed.row_no,
    coalesce(timed.problem, homes.problem, $unclaimed) as reason,
    timed.t_ms,
    timed.x_m
from detector_timed as timed
left join detector_homes as homes
    on timed.file_id = homes.file_id and timed.row_no = homes.row_no and homes.counts
where homes.row_no is null or homes.problem is not null
order by timed.file_id, timed.row_no;

insert into internal.recording_files by name
select
    recording_id,
    file_id,
    count_if(counts) as points
from detector_homes
where problem is null
group by recording_id, file_id
order by recording_id, file_id;
