-- Readings that are dead, stuck, spikes or impossible. One row per station and interval.
-- @table internal.station_faults
with limits as (
    select
        -- Zeros are a fault once this many probes, or vehicles by other evidence, have gone by.
        3 as missed_probes,
        50 as missed_vehicles,
        500 as missed_by_road,
        -- A signal or a wave stops traffic for less than the first. A blockage seldom outlasts the
        -- second, nor a closure the third, nor an empty night the last.
        300 as halt_s,
        1800 as blockage_s,
        10800 as closure_s,
        36000 as night_s,
        -- 600 vehicles an hour do not dry up from one reading to the next.
        600 / 3600 as busy_vps,
        -- Signs of a queue.
        0.3 as queue_occupancy,
        8 as queue_mps,
        15 as slow_mps,
        -- A count repeats by chance with about 1 / sqrt(2 pi count). A run is stuck if its odds are
        -- under e to the minus this.
        20 as surprise,
        6 as stuck_counts,
        -- Speeds are rounded, and steady in free flow.
        36 as stuck_speeds,
        7200 as stuck_s,
        -- More than a lane, or any road, can carry; faster than any stream; denser than any jam.
        1 as lane_vps,
        10 as road_vps,
        60 as top_mps,
        2 as jam_vpm
),

-- Measured values zigzag. Made or smoothed ones do not, and may well stay level.
noise as (
    select
        recording_id,
        count_if((flow_vps - before_vps) * (after_vps - flow_vps) < 0)
        >= greatest(4, 0.3 * count_if(flow_vps != before_vps)) as noisy_flows,
        count_if((speed_mps - before_mps) * (after_mps - speed_mps) < 0)
        >= greatest(4, 0.3 * count_if(speed_mps != before_mps)) as noisy_speeds
    from internal.station_context
    group by recording_id
),

habits as (
    select
        recording_id,
        station_no,
        series,
        median(speed_mps) as usual_mps,
        -- Occupancy × speed ÷ flow is a vehicle's length over the number of lanes.
        median(case when flow_vps > 0 then occupancy * speed_mps / flow_vps end) as length_m,
        sum(passes) / sum(lasts_s) as passes_per_s,
        min(case when passes > 0 then t_ms end) as probed_from_ms,
        max(case when passes > 0 then t_ms end) as probed_to_ms
    from internal.station_context
    group by recording_id, station_no, series
),

flow_runs as (
    select
        recording_id,
        station_no,
        series,
        flow_run,
        min(t_ms) as from_ms,
        max(t_ms) as to_ms,
        count(*) as readings,
        sum(lasts_s) as lasts_s,
        max(flow_vps) as flow_vps,
        sum(passes) as passes,
        sum(least(upstream_vps, downstream_vps) * lasts_s) as by_neighbours,
        sum(road_vps * lasts_s) as by_road,
        least(max(nullif(before_vps, 0)), max(nullif(after_vps, 0))) as edge_vps,
        max(occupancy) as occupancy,
        least(min(before_mps), min(after_mps), min(probe_mps)) as edge_mps,
        min(slowest_mps) as slowest_mps,
        max(speed_mps) as stated_mps,
        least(
            max(upstream_vps) / greatest(min(upstream_vps), 0.01),
            max(downstream_vps) / greatest(min(downstream_vps), 0.01)
        ) as neighbours_range
    from internal.station_context
    where flow_vps = 0 or flow_vps = before_vps or flow_vps = after_vps
    group by recording_id, station_no, series, flow_run
),

flow_verdicts as (
    select
        runs.recording_id,
        runs.station_no,
        runs.series,
        runs.flow_run,
        case
            when runs.flow_vps > 0
                then case
                    when
                        runs.readings >= limits.stuck_counts
                        and (runs.readings - 1)
                        * ln(6.28 * greatest(runs.flow_vps * runs.lasts_s / runs.readings, 1)) / 2
                        >= limits.surprise
                        and (
                            noise.noisy_flows
                            or (runs.neighbours_range > 1.5 and runs.lasts_s >= limits.stuck_s)
                        )
                        then 'stuck on one count'
                end
            when
                runs.lasts_s < limits.blockage_s
                and (runs.occupancy > limits.queue_occupancy or runs.edge_mps < limits.queue_mps)
                -- Probes that creep or start off are timed roughly, and so a few seem to pass.
                and runs.passes
                < greatest(2 * limits.missed_probes, habits.passes_per_s * runs.lasts_s / 3)
                then null
            when runs.passes >= limits.missed_probes then 'dead while probes pass'
            -- The probes, too, stopped coming.
            when
                runs.passes = 0 and habits.passes_per_s * runs.lasts_s >= limits.missed_probes
                and habits.probed_from_ms < runs.from_ms and runs.to_ms < habits.probed_to_ms
                then null
            when runs.lasts_s < limits.halt_s then null
            when
                runs.by_neighbours >= limits.missed_vehicles
                or (runs.lasts_s >= limits.closure_s and runs.by_road >= limits.missed_by_road)
                then 'dead while other stations count'
            when runs.lasts_s >= limits.night_s then 'dead'
            when
                runs.edge_vps >= limits.busy_vps
                and runs.edge_vps * runs.lasts_s >= limits.missed_vehicles
                and coalesce(runs.slowest_mps >= limits.slow_mps, true)
                and (runs.stated_mps > 0 or runs.lasts_s >= limits.blockage_s)
                then 'dead'
        end as fault
    from flow_runs as runs
    cross join limits
    inner join noise on runs.recording_id = noise.recording_id
    inner join habits
        on
            runs.recording_id = habits.recording_id and runs.station_no = habits.station_no
            and runs.series = habits.series
),

stuck_speeds as (
    select
        own.recording_id,
        own.station_no,
        own.series,
        own.speed_run
    from internal.station_context as own
    cross join limits
    inner join noise on own.recording_id = noise.recording_id
    where noise.noisy_speeds and (own.speed_mps = own.before_mps or own.speed_mps = own.after_mps)
    group by own.recording_id, own.station_no, own.series, own.speed_run
    having
        count(*) >= max(limits.stuck_speeds) and sum(own.lasts_s) >= max(limits.stuck_s)
        -- Some sources give a nominal speed all night.
        and coalesce(max(own.flow_vps) > 3 * max(limits.busy_vps), true)
),

judged as (
    select
        own.*,
        own.flow_vps * own.lasts_s as vehicles,
        own.nearby_vps * own.lasts_s as expected,
        coalesce(own.lanes * limits.lane_vps, limits.road_vps) * own.lasts_s as capacity,
        flows.fault as run_fault,
        case
            when own.speed_mps > limits.top_mps or own.flow_vps > limits.jam_vpm * own.speed_mps
                then 'an impossible speed'
            when stuck.speed_run is not null then 'stuck on one speed'
            -- Slow vehicles cover a loop for longer.
            when
                own.speed_mps < habits.usual_mps / 2 and own.occupancy > 0
                and own.occupancy * own.speed_mps < own.flow_vps * habits.length_m / 3
                then 'a speed at odds with its occupancy'
        end as speed_fault,
        -- With no vehicle there is no speed to measure, unless one stands on the loop.
        own.flow_vps = 0
        and not coalesce(
            own.occupancy > limits.queue_occupancy and own.speed_mps < limits.queue_mps, false
        ) as empty
    from internal.station_context as own
    cross join limits
    inner join habits
        on
            own.recording_id = habits.recording_id and own.station_no = habits.station_no
            and own.series = habits.series
    left join flow_verdicts as flows
        on
            own.recording_id = flows.recording_id and own.station_no = flows.station_no
            and own.series = flows.series and own.flow_run = flows.flow_run
    left join stuck_speeds as stuck
        on
            own.recording_id = stuck.recording_id and own.station_no = stuck.station_no
            and own.series = stuck.series and own.speed_run = stuck.speed_run
)

select
    recording_id,
    station_no,
    series,
    station,
    x_m,
    t_ms,
    until_ms,
    lasts_s,
    flow_vps,
    case when empty then null else speed_mps end as speed_mps,
    occupancy,
    probes,
    passes,
    probe_mps,
    -- Chance moves a count by about its square root.
    coalesce(run_fault, fault, case
        when vehicles > capacity + 3 * sqrt(capacity) then 'an impossible count'
        -- A platoon that was held up passes the neighbours too.
        when neighbours_peak_vps > flow_vps / 2 then null
        when vehicles > 2 * expected + 5 * sqrt(expected) + 10 then 'a spike'
    end) as fault,
    case when empty then null else speed_fault end as speed_fault
from judged
