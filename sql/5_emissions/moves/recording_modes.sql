-- The time that the loaded vehicles spend in each operating mode. Part 1 is the time in steps too
-- long to show their modes. One row per recording, part, kind of vehicle, road load and mode.
-- @table internal.recording_modes
with timed as (
    select
        recording_id,
        (state < 0)::integer as part,
        kind,
        state,
        sum(seconds) as seconds
    from internal.kind_steps
    group by recording_id, kind, state
)

select * from internal.mode_seconds
