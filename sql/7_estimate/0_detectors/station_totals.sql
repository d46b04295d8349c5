-- A station's lanes added up, and whether one of them is missing. One row per station and interval.
-- @table internal.station_totals
with limits as (
    select
        -- With 500 vehicles an hour in each of the other lanes, drivers use every lane.
        500 / 3600 as busy_vps,
        -- A lane is silent if it has missed this many vehicles in such traffic, or in any.
        50 as missed_when_busy,
        1000 as missed_at_any_time,
        -- A lane that comes in fewer rows is a slip in the file.
        3 as least_rows
),

-- A lane's flow and its speed may come from two files.
cells as (
    select
        recording_id,
        station_no,
        series,
        lane,
        t_ms,
        min(station) as station,
        min(x_m) as x_m,
        min(until_ms) as until_ms,
        coalesce(bool_or(padded), false) as padded,
        max(flow_vps) as flow_vps,
        max(speed_mps) as speed_mps,
        max(occupancy) as occupancy,
        min(problem) as problem
    from internal.station_lanes
    group by recording_id, station_no, series, lane, t_ms
),

counts as (
    select *
    from cells
    where lane is not null and flow_vps is not null
),

lane_days as (
    select
        recording_id,
        station_no,
        series,
        lane,
        count(*) as row_count,
        max(flow_vps) > 0 as counting,
        max(flow_vps) > 0 or max(occupancy) > 0 or not bool_or(padded)
        or bool_or(problem like 'a negative code%') as evident
    from cells
    where lane is not null and (flow_vps is not null or problem is not null)
    group by recording_id, station_no, series, lane
),

lanes as (
    select
        lane_days.*,
        -- Zeros pad only the columns after a station's last lane.
        (
            lane_days.evident
            or try_cast(lane_days.lane as integer)
            < max(case when lane_days.counting then try_cast(lane_days.lane as integer) end)
                over own
        )
        and lane_days.row_count >= least(limits.least_rows, max(lane_days.row_count) over own / 4)
            as present
    from lane_days
    cross join limits
    window own as (partition by lane_days.recording_id, lane_days.station_no, lane_days.series)
),

beside as (
    select
        counts.*,
        (counts.until_ms - counts.t_ms) / 1000 as lasts_s,
        count(*) over moment as lanes_heard,
        (sum(counts.flow_vps) over moment - counts.flow_vps) / nullif(count(*) over moment - 1, 0)
            as others_vps,
        -- It stays the same through a run of zeros.
        sum(case when counts.flow_vps > 0 then 1 else 0 end) over (
            partition by counts.recording_id, counts.station_no, counts.series, counts.lane
            order by counts.t_ms
        ) as run
    from counts
    inner join lanes
        on
            counts.recording_id = lanes.recording_id and counts.station_no = lanes.station_no
            and counts.series = lanes.series and counts.lane = lanes.lane
    where lanes.present
    window moment as (
        partition by counts.recording_id, counts.station_no, counts.series, counts.t_ms
    )
),

missed as (
    select
        beside.*,
        -- How much it carries, beside another lane, while it counts.
        least(1, coalesce(
            sum(beside.flow_vps) over own
            / nullif(sum(case when beside.flow_vps > 0 then beside.others_vps end) over own, 0),
            1
        )) * greatest(
            sum(case
                when beside.flow_vps = 0 and beside.others_vps > limits.busy_vps
                    then beside.others_vps * beside.lasts_s
                else 0
            end) over silence / limits.missed_when_busy,
            sum(case when beside.flow_vps = 0 then beside.others_vps * beside.lasts_s else 0 end)
                over silence
            / limits.missed_at_any_time
        ) >= 1 and beside.flow_vps = 0 as silent
    from beside
    cross join limits
    window
        own as (partition by beside.recording_id, beside.station_no, beside.series, beside.lane),
        silence as (
            partition by
                beside.recording_id, beside.station_no, beside.series, beside.lane, beside.run
        )
),

lane_checks as (
    select
        recording_id,
        station_no,
        series,
        t_ms,
        max(lanes_heard) as lanes_heard,
        bool_or(silent) as silent
    from missed
    group by recording_id, station_no, series, t_ms
),

lane_counts as (
    select
        recording_id,
        station_no,
        series,
        -- A number that is left out between the others is a lane as well.
        count(*) + case
            when max(try_cast(lane as integer)) - min(try_cast(lane as integer)) = count(*) then 1
            else 0
        end as lanes
    from lanes
    where present
    group by recording_id, station_no, series
),

totals as (
    select
        recording_id,
        station_no,
        series,
        t_ms,
        min(station) as station,
        min(x_m) as x_m,
        min(until_ms) as until_ms,
        avg(case when lane is null then flow_vps end) as whole_vps,
        sum(case when lane is not null then flow_vps end) as lanes_vps,
        -- Densities add up over lanes, so speed is their harmonic mean, weighted by flow.
        coalesce(
            avg(case when lane is null then speed_mps end),
            sum(case when speed_mps > 0 then flow_vps end)
            / nullif(sum(flow_vps / nullif(speed_mps, 0)), 0),
            avg(speed_mps)
        ) as speed_mps,
        avg(case when occupancy > 0 or not padded then occupancy end) as occupancy,
        count(occupancy) > 0 as has_occupancy,
        min(problem) as problem
    from cells
    group by recording_id, station_no, series, t_ms
)

-- Sums are rounded so that the order of the lanes leaves no trace in them.
select
    totals.recording_id,
    totals.station_no,
    totals.series,
    totals.station,
    totals.x_m,
    totals.t_ms,
    totals.until_ms,
    coalesce(totals.whole_vps, round(totals.lanes_vps, 12)) as flow_vps,
    round(totals.speed_mps, 12) as speed_mps,
    case when totals.has_occupancy then round(coalesce(totals.occupancy, 0), 12) end as occupancy,
    case when totals.whole_vps is null and lane_counts.lanes > 1 then lane_counts.lanes end
        as lanes,
    case
        when coalesce(totals.whole_vps, totals.lanes_vps, totals.speed_mps) is null
            then totals.problem
        when
            totals.whole_vps is null
            and (checks.silent or checks.lanes_heard < lane_counts.lanes)
            then 'a lane is missing'
    end as fault
from totals
left join lane_counts
    on
        totals.recording_id = lane_counts.recording_id
        and totals.station_no = lane_counts.station_no and totals.series = lane_counts.series
left join lane_checks as checks
    on
        totals.recording_id = checks.recording_id and totals.station_no = checks.station_no
        and totals.series = checks.series and totals.t_ms = checks.t_ms
