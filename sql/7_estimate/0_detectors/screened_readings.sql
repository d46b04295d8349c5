-- Every station's readings as measured, with what is wrong with them. One row per station and
-- interval.
-- @table internal.screened_readings
-- @per day
with faults as (
    select
        own.*,
        coalesce(own.fault, case when own.flow_vps is not null then odds.fault end) as any_fault,
        case when own.speed_mps is not null then coalesce(own.speed_fault, odds.speed_fault) end
            as any_speed_fault
    from internal.station_faults as own
    inner join internal.station_odds as odds
        on
            own.recording_id = odds.recording_id and own.station_no = odds.station_no
            and floor(own.t_ms / 1800000) * 1800000 = odds.slot_ms
)

select
    recording_id,
    station_no::integer as station_no,
    series,
    station,
    x_m,
    t_ms,
    until_ms,
    flow_vps,
    speed_mps,
    occupancy,
    probes::integer as probes,
    coalesce(any_fault, any_speed_fault) as fault,
    any_fault is null as flow_usable,
    -- A station that misses some vehicles still times the others.
    any_speed_fault is null
    and coalesce(any_fault = 'a lane is missing' or any_fault like 'counts at odds%', true)
        as speed_usable
from faults
