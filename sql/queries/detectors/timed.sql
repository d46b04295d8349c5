-- Gives each row its place, and its interval in UTC or in elapsed time. One row per row of a file.
create temp view detector_placed as
select
    given.file_id,
    given.row_no,
    given.recording,
    given.stamp_ms,
    given.wall_ms,
    given.interval_ms,
    given.observed,
    given.lanes,
    places.station,
    places.lane,
    places.x_m,
    places.direction,
    coalesce(given.problem, places.problem) as problem,
    offsets.offset_ms,
    offsets.later_offset_ms,
    offsets.to_ms,
    coalesce(given.wall_ms >= offsets.from_ms and given.wall_ms < offsets.to_ms, false)
        as changing
from detector_rows as given
left join detector_spots as spots
    on
        given.file_id = spots.file_id
        and given.station is not distinct from spots.station
        and given.lane is not distinct from spots.lane
        and given.x_m is not distinct from spots.x_m
        and given.lat is not distinct from spots.lat
        and given.lon is not distinct from spots.lon
        and given.road is not distinct from spots.road
        and given.direction is not distinct from spots.direction
        and given.kind is not distinct from spots.kind
left join detector_places as places on spots.spot_no = places.spot_no
left join detector_offsets as offsets on given.wall_ms // 86400000 = offsets.day;

create temp table detector_timed as
with placed as (
    select
        *,
        median(stamp_ms) over (partition by file_id) >= $dated_ms as dated
    from detector_placed
    where problem is null
),

-- In the hour that repeats, the order of a station's two rows tells them apart.
repeated as (
    select
        file_id,
        row_no,
        count(*) over (partition by file_id, station, x_m, lane, direction, wall_ms) = 2 as told,
        (row_no = max(row_no) over (partition by file_id, station, x_m, lane, direction, wall_ms))
        != (arg_min(wall_ms, row_no) over loop > arg_max(wall_ms, row_no) over loop) as later
    from placed
    where changing and later_offset_ms < offset_ms
    window loop as (partition by file_id, station, x_m, lane, direction)
),

zoned as (
    select
        placed.* exclude (placed.problem, placed.stamp_ms),
        case
            when placed.wall_ms is null then placed.stamp_ms
            when placed.wall_ms >= placed.to_ms or repeated.later
                then placed.wall_ms - placed.later_offset_ms
            else placed.wall_ms - placed.offset_ms
        end as stamp_ms,
        coalesce(placed.problem, case
            when placed.stamp_ms is null then 'no readable time'
            -- Among dates, one before 1973 or after 2190 is of a clock that was never set.
            when abs(placed.stamp_ms / 7e12) > 1 or (placed.dated and placed.stamp_ms < $dated_ms)
                then 'a time out of range'
            when not repeated.told then 'in the hour that the clocks repeat'
            when placed.changing and repeated.told is null then 'in the hour that the clocks skip'
        end) as problem
    from placed
    left join repeated on placed.file_id = repeated.file_id and placed.row_no = repeated.row_no
),

stamps as (
    select distinct
        file_id,
        station,
        x_m,
        lane,
        direction,
        recording,
        stamp_ms
    from zoned
    where problem is null
),

stepped as (
    select
        *,
        lead(stamp_ms) over (
            partition by file_id, station, x_m, lane, direction, recording order by stamp_ms
        ) - stamp_ms as step_ms,
        -- Where each file holds one interval, only the next file shows the step.
        nullif(lead(stamp_ms) over (
            partition by station, x_m, lane, direction, recording order by stamp_ms, file_id
        ) - stamp_ms, 0) as pooled_ms
    from stamps
),

lasting as (
    select
        *,
        count(step_ms) over loop as steps,
        quantile_disc(step_ms, 0.5) over loop as median_ms,
        quantile_disc(step_ms, 0.1) over loop as short_ms,
        quantile_disc(step_ms, 0.5) over (partition by file_id) as file_ms,
        quantile_disc(pooled_ms, 0.5) over () as files_ms
    from stepped
    window loop as (partition by file_id, station, x_m, lane, direction, recording)
),

measured as (
    select
        zoned.*,
        lasting.step_ms,
        files.at_end,
        files.counted,
        files.padded,
        median(zoned.interval_ms) over (partition by zoned.file_id)::bigint as stated_ms,
        -- An end that is a local time is an hour off, or a day, across a change of clock or date.
        coalesce(case
            when zoned.interval_ms > 0 and zoned.interval_ms < stated_ms + 1800000
                then zoned.interval_ms
        end, case when stated_ms > 0 then stated_ms end) as own_ms,
        coalesce(
            case
                when lasting.steps < 3 then least(lasting.median_ms, lasting.file_ms)
                -- Missing rows must not spread a count over two intervals.
                when files.counted and lasting.median_ms > 1.5 * lasting.short_ms
                    then lasting.short_ms
                else lasting.median_ms
            end,
            files.hinted_ms,
            lasting.files_ms,
            $held_ms
        ) as usual_ms
    from zoned
    inner join detector_files as files on zoned.file_id = files.file_id
    left join lasting
        on
            zoned.file_id = lasting.file_id and zoned.stamp_ms = lasting.stamp_ms
            and zoned.x_m = lasting.x_m
            and zoned.station is not distinct from lasting.station
            and zoned.lane is not distinct from lasting.lane
            and zoned.direction is not distinct from lasting.direction
            and zoned.recording is not distinct from lasting.recording
),

-- Some sources end an interval with its last minute or second, as in 08:00 to 08:14.
closed as (
    select
        *,
        case
            when usual_ms > 60000 and usual_ms - own_ms in (1000, 60000) then usual_ms
            else coalesce(own_ms, usual_ms)
        end as length_ms,
        case
            when problem is not null then null
            when not at_end then stamp_ms
            when length_ms >= 10000 and (stamp_ms + 1000) % length_ms = 0
                then stamp_ms + 1000 - length_ms
            when length_ms > 120000 and (stamp_ms + 60000) % length_ms = 0
                then stamp_ms + 60000 - length_ms
            else stamp_ms - length_ms
        end as t_ms
    from measured
)

select
    file_id,
    row_no,
    recording,
    station,
    lane,
    x_m,
    direction,
    t_ms,
    t_ms + least(length_ms, step_ms) as until_ms,
    case when counted then 1000 / length_ms else 1 end as vps_per_flow,
    padded,
    observed,
    lanes,
    coalesce(
        problem,
        case
            when t_ms is not null and min(lanes) over twins != max(lanes) over twins then $conflict
            when length_ms is null then $no_interval
            when row_no > min(row_no) over twins then 'repeats an earlier row'
        end
    ) as problem
from closed
window twins as (partition by file_id, station, x_m, lane, direction, recording, t_ms);

-- Most rows of a district's file are of other roads, and need no time.
insert into detector_timed by name
select
    file_id,
    row_no,
    x_m,
    problem
from detector_placed
where problem is not null;
