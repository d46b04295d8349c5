-- The probes that pass a station during each of its readings. One row per reading with any.
-- @inline internal.station_passes
with limits as (
    select
        -- A point this often is enough to tell when a probe passes, and saves most of the work.
        15000 as step_ms,
        -- An anonymous report this near a station, and this fast, is of a vehicle that passes it.
        50 as near_m,
        2 as moving_mps
),

stations as (
    select distinct
        recording_id,
        station_no,
        series,
        x_m
    from internal.station_totals
),

paths as (
    select
        tracks.recording_id,
        tracks.t_ms,
        tracks.x_m,
        len(tracks.t_ms) as points,
        greatest(1, floor(
            limits.step_ms * (len(tracks.t_ms) - 1)
            / (tracks.t_ms[len(tracks.t_ms)] - tracks.t_ms[1])
        ))::integer as stride
    from internal.tracks as tracks
    cross join limits
    where tracks.recording_id in (select stations.recording_id from stations)
),

strides as (
    select
        *,
        unnest(range(0, ceil((points - 1) / stride)::integer)) as step
    from paths
),

steps as (
    select
        recording_id,
        t_ms[step * stride + 1] as t0_ms,
        x_m[step * stride + 1] as x0_m,
        t_ms[least((step + 1) * stride + 1, points)] as t1_ms,
        x_m[least((step + 1) * stride + 1, points)] as x1_m
    from strides
),

events as (
    select
        stations.recording_id,
        stations.station_no,
        stations.series,
        steps.t0_ms
        + (steps.t1_ms - steps.t0_ms) * (stations.x_m - steps.x0_m) / (steps.x1_m - steps.x0_m)
            as at_ms,
        1000 * (steps.x1_m - steps.x0_m) / (steps.t1_ms - steps.t0_ms) as speed_mps,
        true as tracked,
        null::bigint as t_ms,
        null::bigint as until_ms
    from steps
    inner join stations
        on
            steps.recording_id = stations.recording_id
            and steps.x0_m < stations.x_m and stations.x_m <= steps.x1_m
    union all
    select
        stations.recording_id,
        stations.station_no,
        stations.series,
        reports.t_ms::double as at_ms,
        reports.speed_mps,
        false as tracked,
        null::bigint as t_ms,
        null::bigint as until_ms
    from internal.reports as reports
    cross join limits
    inner join stations
        on reports.recording_id = stations.recording_id
    where abs(reports.x_m - stations.x_m) <= limits.near_m and reports.speed_mps > limits.moving_mps
    union all
    select
        recording_id,
        station_no,
        series,
        t_ms::double as at_ms,
        null::double as speed_mps,
        null::boolean as tracked,
        t_ms,
        until_ms
    from internal.station_totals
),

-- Each probe falls in the reading that began last.
within as (
    select
        recording_id,
        station_no,
        series,
        at_ms,
        speed_mps,
        tracked,
        max(t_ms) over so_far as t_ms,
        max(until_ms) over so_far as until_ms
    from events
    window so_far as (partition by recording_id, station_no, series order by at_ms)
)

select
    recording_id,
    station_no,
    series,
    t_ms,
    count_if(tracked) as probes,
    -- One vehicle may send several reports while it is near.
    count_if(tracked) + count_if(not tracked) / 2 as passes,
    round(avg(speed_mps), 9) as probe_mps
from within
where tracked is not null and at_ms < until_ms
group by recording_id, station_no, series, t_ms
