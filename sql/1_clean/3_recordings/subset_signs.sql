-- Why a recording cannot hold all the traffic, where its own data show that.
-- @table staging.subset_signs
with limits as (
    select
        -- A handful of vehicles is no evidence of anything.
        30 as least_vehicles,
        -- Vehicles whose leader is missing: a few are at the edges of any recording.
        3 as least_leaderless,
        0.25 as leaderless_share,
        -- NGSIM itself skips some IDs.
        0.2 as least_id_share,
        -- Cameras and simulators sample faster.
        2000 as probe_step_ms,
        -- Traffic this slow is many times as dense.
        8 as slow_mps,
        0.005 as empty_vpm
),

seen as (
    select
        s.island,
        t.stream_id,
        t.vehicle,
        try_cast(t.vehicle as integer) as id,
        max(t.leader) as leader,
        max(t.own_step_ms) as step_ms,
        sum(s.last_ms - s.first_ms) as time_ms,
        sum(s.high_x_m - s.low_x_m) as distance_m,
        min(s.first_ms) as first_ms,
        max(s.last_ms) as last_ms,
        min(s.low_x_m) as low_x_m,
        max(s.high_x_m) as high_x_m
    from staging.recording_members as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    group by s.island, t.stream_id, t.vehicle
),

known_ids as (
    select distinct
        stream_id,
        try_cast(vehicle as integer) as id
    from staging.trip_faults
),

-- Both directions of a road share one count of IDs.
id_ranges as (
    select
        stream_id,
        count(id) / (max(id) - cast(min(id) as double) + 1) as id_share
    from known_ids
    group by stream_id
),

measures as (
    select
        s.island,
        s.stream_id,
        count(*) as vehicles,
        median(s.step_ms) as step_ms,
        count(case when s.leader > 0 then 1 end) as followers,
        count(case when s.leader > 0 and k.id is null then 1 end) as leaderless,
        1000 * sum(s.distance_m) / nullif(sum(s.time_ms), 0) as speed_mps,
        sum(s.time_ms) / nullif(
            (max(s.last_ms) - min(s.first_ms)) * (max(s.high_x_m) - min(s.low_x_m)), 0
        ) as density_vpm
    from seen as s
    left join known_ids as k on s.stream_id = k.stream_id and s.leader = k.id
    group by s.island, s.stream_id
)

select
    m.island,
    m.vehicles,
    m.step_ms,
    case
        when sum(m.vehicles) over (partition by r.site) < l.least_vehicles or r.simulated then null
        when
            m.leaderless >= l.least_leaderless
            and m.leaderless > l.leaderless_share * m.followers
            and not u.filter_lanes
            then 'the vehicles ahead of many are missing'
        when r.numbered and i.id_share < l.least_id_share and not u.filter_lanes
            then 'most vehicle IDs are missing'
        when m.step_ms >= l.probe_step_ms then 'positions come seconds apart, as from GPS probes'
        when m.speed_mps < l.slow_mps and m.density_vpm < l.empty_vpm
            then 'traffic is slow on an all but empty road'
    end as sign_of_subset
from measures as m
inner join staging.road_streams as r on m.stream_id = r.stream_id
inner join id_ranges as i on m.stream_id = i.stream_id
cross join limits as l
cross join staging.rules as u
