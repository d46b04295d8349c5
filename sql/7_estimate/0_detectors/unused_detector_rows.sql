-- The stored rows of detector files that are not used, or not in whole. One row per row of a file.
-- @table internal.unused_detector_rows
-- @per day
with file_rows as (
    select
        lanes.recording_id,
        lanes.file_id,
        lanes.row_no,
        min(lanes.t_ms) as t_ms,
        min(lanes.x_m) as x_m,
        case
            when count(lanes.problem) = count(*) then min(lanes.problem)
            when count(lanes.flow_vps) + count(lanes.speed_mps) = 0
                then 'given again by a later file'
            when
                bool_or(lanes.flow_vps is not null and not screened.flow_usable)
                or bool_or(lanes.speed_mps is not null and not screened.speed_usable)
                then min(screened.fault)
        end as reason
    from internal.station_lanes as lanes
    inner join internal.screened_readings as screened
        on
            lanes.recording_id = screened.recording_id and lanes.station_no = screened.station_no
            and lanes.series = screened.series and lanes.t_ms = screened.t_ms
    where lanes.row_no is not null
    group by lanes.recording_id, lanes.file_id, lanes.row_no
)

select *
from file_rows
where reason is not null
