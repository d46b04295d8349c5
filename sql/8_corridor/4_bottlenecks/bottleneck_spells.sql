-- The times for which a place held a queue, however short. One row per recording, place and spell.
-- @table internal.bottleneck_spells
-- @per day
with sightings as (
    select
        *,
        recording_id as road,
        -- Whole seconds, so that the order of a sum cannot break a tie.
        round(weighed_delay_s) as weight
    from internal.queues
),

slots as (
    select
        recording_id,
        place_x_m as x_m,
        t_ms,
        slot_ms,
        max(x_m) - min(tail_m) as queue_m,
        sum(delay_s) as delay_s,
        sum(weighed_delay_s) as weighed_delay_s,
        avg(weighed_vehicles) as weighed_vehicles
    from internal.same_places
    group by recording_id, place_x_m, t_ms, slot_ms
),

marked as (
    select
        slots.*,
        coalesce(
            slots.t_ms - slots.slot_ms - lag(slots.t_ms) over (
                partition by slots.recording_id, slots.x_m order by slots.t_ms
            ) > rules.longest_pause_ms,
            true
        ) as is_first
    from slots
    cross join internal.corridor_rules as rules
),

numbered as (
    select
        *,
        sum(is_first::integer) over (partition by recording_id, x_m order by t_ms) as spell
    from marked
)

select
    recording_id,
    x_m,
    min(t_ms) as first_ms,
    max(t_ms + slot_ms) as last_ms,
    sum(slot_ms)::bigint as active_ms,
    max(queue_m) as longest_queue_m,
    sum(delay_s) / 3600 as delay_vehicle_hours,
    sum(weighed_delay_s) / nullif(sum(weighed_vehicles), 0) as delay_per_vehicle_s
from numbered
group by recording_id, x_m, spell
