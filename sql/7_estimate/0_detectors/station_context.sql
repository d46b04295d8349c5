-- Each reading beside those around it: the station's own, its neighbours', and the probes.
-- One row per station and interval.
-- @table internal.station_context
with slotted as (
    select
        *,
        floor(t_ms / 300000) as slot
    from internal.station_totals
),

-- Five-minute means, since neighbours need not report at the same moments.
slots as (
    select
        recording_id,
        station_no,
        slot,
        avg(flow_vps) as flow_vps,
        avg(speed_mps) as speed_mps,
        max(avg(flow_vps)) over (
            partition by recording_id, station_no order by slot
            rows between 1 preceding and 1 following
        ) as peak_vps
    from slotted
    where flow_vps is not null or speed_mps is not null
    group by recording_id, station_no, slot
),

around as (
    select
        recording_id,
        station_no,
        slot,
        lag(flow_vps) over road as upstream_vps,
        lead(flow_vps) over road as downstream_vps,
        greatest(lag(peak_vps) over road, lead(peak_vps) over road) as neighbours_peak_vps,
        median(flow_vps) over moment as road_vps,
        min(speed_mps) over moment as slowest_mps
    from slots
    window
        road as (partition by recording_id, slot, flow_vps is null order by station_no),
        moment as (partition by recording_id, slot)
),

stepped as (
    select
        *,
        lag(flow_vps) over own as before_vps,
        lead(flow_vps) over own as after_vps,
        lag(speed_mps) over own as before_mps,
        lead(speed_mps) over own as after_mps,
        -- One median on each side, so that a lasting rise is not taken for a spike.
        greatest(
            median(flow_vps) over (
                partition by recording_id, station_no, series order by t_ms
                rows between 7 preceding and 1 preceding
            ),
            median(flow_vps) over (
                partition by recording_id, station_no, series order by t_ms
                rows between 1 following and 7 following
            ),
            -- Short readings follow platoons and signals, so they are held to the high ones nearby.
            quantile_cont(case when until_ms - t_ms < 120000 then flow_vps end, 0.8) over (
                partition by recording_id, station_no, series order by t_ms
                rows between 20 preceding and 20 following
            )
        ) as nearby_vps
    from slotted
    window own as (partition by recording_id, station_no, series order by t_ms)
)

select
    stepped.*,
    (stepped.until_ms - stepped.t_ms) / 1000 as lasts_s,
    -- Each stays the same through a run of one value.
    sum(case when stepped.flow_vps = stepped.before_vps then 0 else 1 end) over own as flow_run,
    sum(case when stepped.speed_mps = stepped.before_mps then 0 else 1 end) over own as speed_run,
    around.upstream_vps,
    around.downstream_vps,
    around.neighbours_peak_vps,
    around.road_vps,
    around.slowest_mps,
    coalesce(passes.probes, 0) as probes,
    coalesce(passes.passes, 0) as passes,
    passes.probe_mps
from stepped
left join around
    on
        stepped.recording_id = around.recording_id and stepped.station_no = around.station_no
        and stepped.slot = around.slot
left join internal.station_passes as passes
    on
        stepped.recording_id = passes.recording_id and stepped.station_no = passes.station_no
        and stepped.series = passes.series and stepped.t_ms = passes.t_ms
window own as (
    partition by stepped.recording_id, stepped.station_no, stepped.series order by stepped.t_ms
)
