-- What the earlier days of a day's road measured at each of its places and times of day.
-- One row per day, stretch and slot that an earlier day has, with time counted in the day's bins.
-- @inline internal.usual_slots
with days as (
    select
        recording_id,
        site,
        direction,
        start_ms,
        -- Days count from 1 January 1970, which was a Thursday.
        (floor(epoch_ms(date::timestamp) / 86400000) + 3) % 7 >= 5 as weekend
    from internal.days
),

pairs as (
    select
        today.recording_id,
        earlier.recording_id as earlier_id,
        (today.weekend = earlier.weekend)::integer as alike
    from days as today
    inner join days as earlier on today.site = earlier.site and today.direction = earlier.direction
    -- 28 days, and an hour for a change of the clocks.
    where today.start_ms - earlier.start_ms between 1 and 2422800000
),

ranked as (
    select
        *,
        max(alike) over (partition by recording_id) as best
    from pairs
)

select
    slots.recording_id,
    slots.x_bin::double as x_bin,
    (slots.t_ms - grid.from_ms) / grid.bin_duration_ms as start_bin,
    (slots.t_ms + slots.slot_ms - grid.from_ms) / grid.bin_duration_ms as end_bin,
    min(ranked.alike)::double as alike,
    sum(recent.probe_cover) as probe_days,
    sum(recent.passed) as passed,
    sum(recent.churn) as churn,
    avg(recent.flow_vps) as flow_vps,
    sum(case when recent.flow_vps >= 0 and recent.probe_cover > 0.99 then recent.passed end)
        as paired_probes,
    sum(case when recent.probe_cover > 0.99 then recent.flow_vps * slots.slot_ms / 1000 end)
        as paired_vehicles
from internal.day_slots as slots
inner join internal.grid as grid on slots.recording_id = grid.recording_id
-- Weekdays and weekends teach each other only when there is nothing better.
inner join ranked on slots.recording_id = ranked.recording_id and ranked.alike = ranked.best
inner join internal.recent_slots as recent
    on
        ranked.earlier_id = recent.recording_id
        and slots.x_start_m = recent.x_start_m
        and slots.clock_ms = recent.clock_ms
group by
    slots.recording_id, slots.x_bin, slots.t_ms, slots.slot_ms, grid.from_ms, grid.bin_duration_ms
