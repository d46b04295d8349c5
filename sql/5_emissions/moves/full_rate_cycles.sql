-- A sample of each recording's driving at full rate, as speeds a second apart.
-- One row per track of the sample.
-- @inline internal.full_rate_cycles
with candidates as (
    select
        track_id,
        -- The hash spreads the sample over the recording's time.
        sum(last_ms - first_ms) over (
            partition by recording_id
            order by md5(concat_ws(':', vehicle, first_ms)), track_id
        ) - (last_ms - first_ms) as earlier_ms
    from internal.track_ends
    where
        step_ms <= 1100
        -- A shorter track shows nothing of what sparse reports hide.
        and last_ms - first_ms >= 15000
        and vehicle_class is distinct from 'bicycle'
),

-- Four hours of driving: more changes no total by 1%.
sampled as (
    select
        tracks.recording_id,
        tracks.track_id,
        full_rate_speeds(tracks.t_ms, tracks.x_m) as speeds_mps
    from internal.tracks as tracks
    inner join candidates on tracks.track_id = candidates.track_id
    where candidates.earlier_ms < 4 * 3600000
)

select * from sampled
