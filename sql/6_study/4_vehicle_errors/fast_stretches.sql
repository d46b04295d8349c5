-- The stretches on which Method 3 is scored: over 20 s with the true speed never below
-- 4/9·A·rho_jam, under which it has no solution. One row per stretch.
-- @table internal.fast_stretches
-- @per track
with limits as (
    select
        tracks.track_id,
        tracks.t_ms,
        tracks.v_mps,
        4 * k.a * k.rho_jam / 9 as least_mps,
        -- A track is slow before it begins and after it ends.
        [-1e9::double] as beyond
    from internal.truth_tracks as tracks
    inner join model_constants as k on tracks.recording_id = k.recording_id
),

neighbours as (
    select
        track_id,
        least_mps,
        unnest(t_ms) as t_ms,
        unnest(v_mps) as v_mps,
        unnest(list_concat(beyond, v_mps[1:len(v_mps) - 1])) as before_mps,
        unnest(list_concat(v_mps[2:len(v_mps)], beyond)) as after_mps
    from limits
),

edges as (
    select
        track_id,
        t_ms as from_ms,
        before_mps < least_mps and after_mps >= least_mps as opens,
        lead(t_ms) over (partition by track_id order by t_ms) as to_ms
    from neighbours
    where v_mps >= least_mps and (before_mps < least_mps or after_mps < least_mps)
)

select
    track_id,
    from_ms,
    to_ms
from edges
where opens and to_ms - from_ms > 20000
