-- The stored readings, gathered into stations. Where files overlap, the later file's value stands.
-- One row per stored reading.
-- @table internal.station_lanes
with spots as (
    select
        recording_id,
        station,
        x_m,
        -- How far apart the lanes of one station may have been surveyed.
        case when station is not null then 50 when count(lane) > 0 then 10 else 0 end as reach_m
    from internal.detector_readings
    group by recording_id, station, x_m
),

gaps as (
    select
        *,
        x_m - lag(x_m) over (partition by recording_id, station order by x_m) as gap_m
    from spots
),

sections as (
    select
        *,
        sum(case when gap_m <= reach_m then 0 else 1 end)
            over (partition by recording_id, station order by x_m) as section
    from gaps
),

centres as (
    select
        *,
        (min(x_m) over same + max(x_m) over same) / 2 as centre_m
    from sections
    window same as (partition by recording_id, station, section)
),

stations as (
    select
        *,
        dense_rank() over (partition by recording_id order by centre_m, station) as station_no
    from centres
),

placed as (
    select
        readings.*,
        stations.station_no,
        stations.centre_m,
        -- A station's flows by the hour and its speeds by the minute are two series.
        round(ln(readings.until_ms - readings.t_ms) / ln(2))::integer as series
    from internal.detector_readings as readings
    inner join stations
        on
            readings.recording_id = stations.recording_id and readings.x_m = stations.x_m
            and readings.station is not distinct from stations.station
    where readings.until_ms > readings.t_ms
),

latest as (
    select
        *,
        coalesce(file_id, 0) as own_file,
        max(case when flow_vps is not null then coalesce(file_id, 0) end) over same as flow_file,
        max(case when speed_mps is not null then coalesce(file_id, 0) end) over same as speed_file
    from placed
    window same as (partition by recording_id, station_no, series, lane, t_ms)
)

select
    recording_id,
    station_no,
    series,
    station,
    centre_m as x_m,
    lane,
    padded,
    t_ms,
    until_ms,
    file_id,
    row_no,
    problem,
    case when own_file = flow_file then flow_vps end as flow_vps,
    case when own_file = speed_file then speed_mps end as speed_mps,
    case when own_file = flow_file or own_file = speed_file then occupancy end as occupancy
from latest
