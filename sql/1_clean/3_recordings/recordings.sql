-- The new recordings: the columns of internal.recordings, and how to bring rows into them.
-- @table staging.recordings
with extents as (
    select
        island,
        stream_id,
        direction,
        cast(sum(points) as bigint) as points,
        min(first_ms) as first_ms,
        max(last_ms) as last_ms,
        min(low_x_m) as low_x_m,
        max(high_x_m) as high_x_m
    from staging.recording_members
    where not stray
    group by island, stream_id, direction
),

placed_in_time as (
    select
        e.*,
        s.site,
        s.part,
        s.anonymous,
        s.simulated,
        case when s.rebase or e.first_ms >= u.least_epoch_ms then e.first_ms else 0 end as zero_ms,
        case
            when e.first_ms >= u.least_epoch_ms then e.first_ms
            when s.rebase then s.start_ms + e.first_ms
            else s.start_ms
        end as start_ms
    from extents as e
    inner join staging.road_streams as s on e.stream_id = s.stream_id
    cross join staging.rules as u
),

numbered as (
    select
        *,
        row_number() over (
            order by site, part, start_ms nulls last, stream_id, first_ms, -direction, island
        ) as place_in_load,
        row_number() over (
            partition by site, part
            order by start_ms nulls last, stream_id, first_ms, -direction, island
        ) as place_in_site,
        count(*) over (partition by part) as namesakes
    from placed_in_time
)

select
    cast(u.last_recording_id + n.place_in_load as integer) as recording_id,
    n.site,
    case
        when n.part = '' then n.site || '-' || cast(n.place_in_site as varchar)
        when n.namesakes = 1 then n.part
        else n.site || '-' || n.part || '-' || cast(n.place_in_site as varchar)
    end as recording,
    epoch_ms(n.start_ms) as start_time,
    n.direction,
    cast(round(g.step_ms) as integer) as step_ms,
    case
        when n.anonymous then 'subset'
        when u.traffic is not null then u.traffic
        when g.sign_of_subset is not null then 'suspect'
        else 'complete'
    end as traffic,
    n.simulated,
    coalesce(g.vehicles, 0) as vehicles,
    n.points,
    n.first_ms - n.zero_ms as t_min_ms,
    n.last_ms - n.zero_ms as t_max_ms,
    case when n.direction = 1 then n.low_x_m else 0 - n.high_x_m end as x_min_m,
    case when n.direction = 1 then n.high_x_m else 0 - n.low_x_m end as x_max_m,
    n.part <> '' as named_in_file,
    g.sign_of_subset,
    n.island,
    n.zero_ms
from numbered as n
left join staging.subset_signs as g on n.island = g.island
cross join staging.rules as u
