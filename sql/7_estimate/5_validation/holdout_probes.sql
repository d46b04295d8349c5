-- The probes' time and distance, dealt into folds. One row per recording, fold and bin.
-- @table staging.holdout_probes
with deal as (
    select max(folds) as folds from staging.holdout_folds
),

-- A vehicle's trips stay together, or its own habits would help to predict it.
dealt as (
    select
        tracks.track_id,
        (dense_rank() over (partition by tracks.recording_id order by md5(tracks.vehicle)))
        % deal.folds as fold
    from internal.tracks as tracks
    cross join deal
)

select
    paths.recording_id,
    dealt.fold,
    paths.t_bin,
    paths.x_bin,
    count(distinct paths.track_id) as vehicles,
    sum(paths.time_s) as time_s,
    greatest(sum(paths.distance_m), 0) as distance_m,
    sum(paths.trip_ends) as trip_ends
from internal.estimate_paths as paths
inner join dealt on paths.track_id = dealt.track_id
group by paths.recording_id, dealt.fold, paths.t_bin, paths.x_bin
union all
-- Anonymous reports cannot be told apart by vehicle, so they are hidden a minute at a time.
select
    bins.recording_id,
    floor(bins.t_bin / ceil(60000 / inputs.bin_duration_ms))::bigint % deal.folds as fold,
    bins.t_bin,
    bins.x_bin,
    bins.vehicles,
    bins.time_s,
    bins.distance_m,
    bins.trip_ends
from internal.estimate_probe_bins as bins
inner join internal.estimate_inputs as inputs on bins.recording_id = inputs.recording_id
cross join deal
where inputs.anonymous
