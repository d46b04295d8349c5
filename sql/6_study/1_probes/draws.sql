-- The draws of probes. One row per recording of all the traffic, penetration and draw.
--
-- A shuffle of the vehicles is cut into floor(1 / penetration) disjoint subsets, and shuffles are
-- added until there are enough draws.
-- @table internal.draws
with cuts as (
    select
        shares.penetration,
        floor(1 / shares.penetration + 1e-9)::integer as subsets,
        case when shares.penetration = 1 then 1 else settings.min_draws end as min_draws
    from internal.penetrations as shares
    cross join internal.draw_settings as settings
),

numbered as (
    select
        penetration,
        subsets,
        unnest(range(0, subsets * ceil(min_draws / subsets)::integer)) as draw
    from cuts
)

select
    recordings.recording_id,
    numbered.penetration,
    numbered.draw::integer as draw,
    floor(numbered.draw / numbered.subsets)::integer as shuffle,
    (numbered.draw % numbered.subsets)::integer as subset
from internal.recordings as recordings
cross join numbered
-- Thinning a subset says nothing about a share of the traffic.
where recordings.traffic = 'complete'
