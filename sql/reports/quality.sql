-- What was read, what was kept, and what was set aside and why.
-- @title Data quality
-- @schedule 0 6 * * *
-- @param examples integer = 3: How many rows to list for each file and reason.
-- @param latest integer = 3: How many recordings to draw, the latest first.
-- @column row_count: Rows
-- @column rows_dropped: Dropped later
-- @column step_s: Point every (s)
-- @column started: Started, local time
-- @column local_time: Local time
-- @column row_no: Row
-- @hide file_t_s
-- @column file_time: Time
-- @column file_x_m: Position (m)

-- @table accounts
select
    file,
    coalesce(sum(row_count) filter (kind = 'read'), 0)::bigint as rows_read,
    coalesce(sum(row_count) filter (kind = 'kept'), 0)::bigint as rows_kept,
    coalesce(sum(row_count) filter (kind = 'set aside'), 0)::bigint as rows_set_aside,
    coalesce(sum(row_count) filter (kind = 'dropped'), 0)::bigint as rows_dropped,
    count(*) filter (kind = 'warning') as warnings
from data_quality
group by file;

-- @query In all
-- @show figures
select
    count(*) as files,
    sum(rows_read)::bigint as rows_read,
    sum(rows_kept)::bigint as rows_kept,
    sum(rows_set_aside)::bigint as rows_set_aside,
    sum(warnings)::bigint as warnings
from accounts;

-- @query What needs attention?
-- @empty Loading gave no warning or notice.
select
    kind,
    coalesce(recording, parse_filename(file)) as about,
    reason as finding
from data_quality
where kind in ('warning', 'notice')
order by kind desc, about asc, finding asc;

-- @query What did the estimate warn of?
-- @needs estimate_warnings
-- @empty
select
    message as warning,
    count(*) as recordings,
    max(recording) as such_as
from estimate_warnings
group by message
order by recordings desc, such_as desc, warning asc;

-- @query How are the detectors?
-- For each station, the days or other recordings on which it was good, partial or bad. Faulty
-- readings are not used. The view `detector_health` has every verdict.
-- @needs detector_health
-- @empty
select
    site,
    station,
    round(x_m * direction) as position_m,
    count(*) filter (status = 'good') as good,
    count(*) filter (status = 'partial') as partial,  -- noqa: RF04
    count(*) filter (status = 'bad') as bad,
    max(date) filter (status != 'good') as last_faulty,
    arg_max(reason, (coalesce(date, date '1970-01-01'), recording)) as last_fault
from detector_health
group by site, direction, station, x_m
order by bad desc, partial desc, site asc, position_m asc, station asc;

-- @query Why were rows set aside?
-- @chart bar x=reason y=row_count
-- @empty No row was set aside.
select
    reason,
    sum(row_count)::bigint as row_count,
    count(distinct file) as files
from data_quality
where kind = 'set aside'
group by reason
order by sum(row_count) desc, reason asc;

-- @query Examples of those rows
-- The view `rejected_rows` has them all.
-- @empty
select
    parse_filename(file) as file,
    reason,
    row_no,
    vehicle,
    file_t_s::decimal(38, 3) as file_t_s,
    file_x_m,
    -- Ten years of seconds can only be a count since 1970.
    case
        when file_t_s between 3e8 and 1e10
            then strftime(epoch_ms((1000 * file_t_s)::bigint), '%Y-%m-%d %H:%M:%S UTC')
        else format('{:.12g} s', file_t_s)
    end as file_time
from rejected_rows
qualify row_number() over (partition by rejected_rows.file, reason order by row_no) <= $examples
order by rejected_rows.file, reason, row_no;

-- @query Recordings
-- Traffic is complete (every vehicle), suspect (it looks like only some) or subset (declared so).
-- Speed reports that name no vehicle count as points, with no vehicles.
-- @empty The database holds no recordings.
select
    recording,
    site,
    clock_time(recording, greatest(t_min_s, 0)) as started,
    traffic,
    vehicles,
    points,
    step_s,
    (t_max_s - t_min_s) / 60 as duration_minutes,
    x_max_m - x_min_m as length_m
from recordings
order by start_time desc nulls last, recording asc;

-- @table drawn
select
    *,
    -- About 100 steps, each of whole intervals between points.
    coalesce(step_ms, 1000) * ceil((t_max_ms - t_min_ms + 1) / coalesce(step_ms, 1000) / 100)
        as width_ms
from internal.recordings
where points > 0
qualify row_number() over (order by start_time desc nulls last, recording_id desc) <= $latest;

-- @table moments
select
    recording_id,
    unnest(t_ms)::bigint as t_ms
from internal.tracks
where recording_id in (select drawn.recording_id from drawn)
union all
select
    recording_id,
    t_ms
from internal.reports
where recording_id in (select drawn.recording_id from drawn);

-- Whole days keep their points here instead.
-- @table moments
-- @needs internal.day_rows
select
    recording_id,
    t_ms
from internal.day_rows
where recording_id in (select drawn.recording_id from drawn);

-- @query Are there gaps in time?
-- Points per second in the latest recordings. A fall to zero may be an outage.
-- @chart line x=local_time|time_minutes y=points_per_second panel=recording
-- @column time_minutes: Time in the recording (min)
-- @show chart
-- @empty
with counts as (
    select
        drawn.recording_id,
        floor((moments.t_ms - drawn.t_min_ms) / drawn.width_ms) as step,
        count(*) as points
    from moments
    inner join drawn using (recording_id)
    group by all
),

-- A last step that is cut short is left out.
steps as (
    select
        *,
        unnest(range(floor((t_max_ms - t_min_ms + coalesce(step_ms, 1)) / width_ms)::integer))
            as step
    from drawn
    -- A day whose points were shed had no outage for that.
    where recording_id in (select counts.recording_id from counts)
)

select
    steps.recording,
    (steps.t_min_ms + (steps.step + 0.5) * steps.width_ms) / 60000 as time_minutes,
    1000 * coalesce(counts.points, 0) / steps.width_ms as points_per_second,
    clock_time(steps.recording, (steps.t_min_ms + (steps.step + 0.5) * steps.width_ms) / 1000)
        as local_time
from steps
left join counts using (recording_id, step)
order by steps.recording_id desc, steps.step asc;

-- @query Files
-- Every row read is kept, set aside, or dropped later with its recording.
-- @empty No file has been loaded.
select * replace (parse_filename(file) as file)
from accounts
order by file;
