-- All the traffic, dealt into subsets of vehicles that stand for probes at several penetrations.
-- One row per recording of all the traffic, subset and bin with a vehicle of that subset.
--
-- The subsets are not the study's draws, so that a model does not change with the study's settings.
-- @table internal.fused_training
with ranked as (
    select
        ends.track_id,
        ends.recording_id,
        dense_rank() over (partition by ends.recording_id order by md5(ends.vehicle)) % 20 as place
    from internal.track_ends as ends
    inner join internal.recordings as recordings on ends.recording_id = recordings.recording_id
    where recordings.traffic = 'complete'
),

-- One subset of 40%, one of 20%, two of 10% and four of 5%.
dealt as (
    select
        track_id,
        recording_id,
        case
            when place < 8 then 0
            when place < 12 then 8
            when place < 16 then place - place % 2
            else place
        end as subset
    from ranked
)

select
    dealt.recording_id,
    dealt.subset,
    parts.t_bin,
    parts.x_bin,
    sum(parts.time_s) as time_s,
    sum(parts.distance_m) as distance_m
from internal.track_bins as parts
inner join dealt on parts.track_id = dealt.track_id
group by dealt.recording_id, dealt.subset, parts.t_bin, parts.x_bin
