-- The recordings among $recordings whose longest trip is smoothed over more than $most_s seconds,
-- by a span that is a fraction of the track. The worst comes first.
with stages as (
    select
        steps,
        unnest(['position', 'speed', 'acceleration']) as stage
    from internal.denoising
),

spans as (
    select
        stage,
        regexp_extract(steps, '"' || stage || '": \{"span": ([^,}]+)', 1) as fraction
    from stages
),

-- A database of days keeps no tracks, and one of studies no fleets.
trips as (
    select
        recording_id,
        max(t_ms[points] - t_ms[1]) / 1000 as trip_s
    from internal.tracks
    where recording_id not in (select fleets.recording_id from internal.moves_fleet as fleets)
    group by recording_id
    union all
    select
        recording_id,
        longest_trip_s as trip_s
    from internal.moves_fleet
)

select
    recordings.recording,
    trips.trip_s,
    max(try_cast(spans.fraction as double)) * trips.trip_s as span_s,
    list(spans.stage order by spans.stage) as stages
from trips
inner join internal.recordings as recordings on trips.recording_id = recordings.recording_id
inner join spans on try_cast(spans.fraction as double) * trips.trip_s > $most_s
where list_contains($recordings, recordings.recording)
group by recordings.recording, trips.trip_s
order by span_s desc, recordings.recording asc
