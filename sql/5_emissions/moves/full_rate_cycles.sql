-- A sample of each recording's driving at full rate, as speeds a second apart.
-- One row per track of the sample.
-- @inline internal.full_rate_cycles
with candidates as (
    select
        track_id,
        recording_id,
        last_ms - first_ms as duration_ms,
        -- An order that spreads the sample over the recording, however its files were loaded.
        md5(concat_ws(':', vehicle, first_ms)) as place
    from internal.track_ends
    where
        step_ms <= 1100
        -- A shorter track shows nothing of what sparse reports hide.
        and last_ms - first_ms >= 15000
        and vehicle_class is distinct from 'bicycle'
),

counted as (
    select
        *,
        sum(duration_ms) over (partition by recording_id order by place) - duration_ms as earlier_ms
    from candidates
)

select
    tracks.recording_id,
    counted.place,
    full_rate_speeds(tracks.t_ms, tracks.x_m) as speeds_mps
from internal.tracks as tracks
inner join counted on tracks.track_id = counted.track_id
-- Four hours of driving are nearly twice as long as all of EPA's freeway schedules.
where counted.earlier_ms < 4 * 3600000
