-- Where tracking is blind: the caller's `spans` (recording_id, first_ms, last_ms, first_x_m,
-- last_x_m; one per track) end before a stretch, and begin again after it. One row per piece of
-- such a stretch, with the share of the traffic that is missing there.
-- @inline internal.coverage_dips
--
-- Traffic also leaves by one ramp and joins by the next, but seldom so much of it, so close by.
with limits as (
    select
        -- Tracks that end or begin this near a recording's end or beginning were cut by that.
        2000 as edge_ms,
        20 as least_tracks,
        0.4 as least_share,
        -- A longer dip is blind only if nearly all traffic is missing.
        300 as ramps_apart_m,
        0.8 as nearly_all
),

timed as (
    select
        s.*,
        s.first_ms > min(s.first_ms) over whole + l.edge_ms as is_found,
        s.last_ms < max(s.last_ms) over whole - l.edge_ms as is_lost
    from spans as s
    cross join limits as l
    where s.last_x_m > s.first_x_m
    window whole as (partition by s.recording_id)
),

ends as (
    select
        recording_id,
        round(first_x_m) as x_m,
        1 as tracked,
        case when is_found then 1 else 0 end as gained
    from timed
    union all
    select
        recording_id,
        round(last_x_m) as x_m,
        -1 as tracked,
        case when is_lost then -1 else 0 end as gained
    from timed
),

pieces as (
    select
        recording_id,
        x_m as from_x_m,
        lead(x_m) over along as to_x_m,
        sum(sum(tracked)) over along as tracked,
        sum(sum(gained)) over along as gained
    from ends
    group by recording_id, x_m
    window along as (partition by recording_id order by x_m)
),

dips as (
    select
        *,
        least(
            max(gained) over (partition by recording_id order by from_x_m),
            max(gained) over (partition by recording_id order by from_x_m desc)
        ) - gained as missing
    from pieces
),

marked as (
    select
        d.*,
        d.missing / nullif(d.missing + d.tracked, 0) as share,
        d.missing >= greatest(l.least_tracks, l.least_share * (d.missing + d.tracked)) as is_deep
    from dips as d
    cross join limits as l
),

numbered as (
    select
        *,
        sum(case when is_deep then 0 else 1 end)
            over (partition by recording_id order by from_x_m) as dip
    from marked
),

sized as (
    select
        *,
        sum(to_x_m - from_x_m) over (partition by recording_id, dip) as length_m,
        max(share) over (partition by recording_id, dip) as most_share
    from numbered
    where is_deep
)

select
    s.recording_id,
    s.dip,
    s.from_x_m,
    s.to_x_m,
    s.share
from sized as s
cross join limits as l
where s.length_m <= l.ramps_apart_m or s.most_share >= l.nearly_all
