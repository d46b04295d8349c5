-- Places that held slow traffic upstream and fast traffic downstream for 25 minutes or more. One
-- row per site, direction, day, place and spell. A spell that crosses midnight has a row on each
-- day.
-- @view bottlenecks
-- @column x_m: The head of the queue (m).
-- @column first_time: Start of the spell, on the local clock.
-- @column last_time: End of the spell, on the local clock.
-- @column longest_queue_m: The greatest length of its queue (m).
-- @column delay_vehicle_hours: Delay in its queue (vehicle-hours). NULL with no scale for density.
-- @column active_s: Time for which it held a queue (s).
-- @column delay_per_vehicle_s: Mean delay of a vehicle that drove through the whole queue (s).
-- @column position_m: x_m as the file has it: x_m × direction (m).
with spells as (
    select
        spells.*,
        days.site,
        days.direction,
        days.date,
        days.end_ms,
        days.start_ms + spells.first_ms as from_ms,
        days.start_ms + spells.last_ms as until_ms,
        case
            when spells.first_ms >= days.change_ms then days.later_offset_ms else days.offset_ms
        end as first_offset_ms,
        case
            when spells.last_ms >= days.change_ms then days.later_offset_ms else days.offset_ms
        end as last_offset_ms
    from internal.bottleneck_spells as spells
    inner join internal.calendar as days on spells.recording_id = days.recording_id
),

at_midnight as (
    select spells.*
    from spells
    cross join internal.corridor_rules as rules
    where least(spells.first_ms, spells.end_ms - spells.until_ms) <= rules.longest_pause_ms
),

-- What a spell lasted on the other side of midnight counts towards its length.
continued as (
    select
        own.recording_id,
        own.x_m,
        own.first_ms,
        max(other.active_ms) as active_ms
    from at_midnight as own
    cross join internal.corridor_rules as rules
    inner join at_midnight as other
        on
            own.site = other.site
            and own.direction = other.direction
            and own.recording_id != other.recording_id
            and abs(own.x_m - other.x_m) <= rules.same_place_m
            and other.from_ms <= own.until_ms + rules.longest_pause_ms
            and own.from_ms <= other.until_ms + rules.longest_pause_ms
    group by own.recording_id, own.x_m, own.first_ms
)

select
    spells.site,
    spells.direction,
    spells.date,
    spells.x_m,
    epoch_ms(spells.from_ms + spells.first_offset_ms) as first_time,
    epoch_ms(spells.until_ms + spells.last_offset_ms) as last_time,
    spells.longest_queue_m,
    spells.delay_vehicle_hours,
    spells.active_ms / 1000 as active_s,
    spells.delay_per_vehicle_s,
    spells.x_m * spells.direction as position_m
from spells
cross join internal.corridor_rules as rules
left join continued
    on
        spells.recording_id = continued.recording_id
        and spells.x_m = continued.x_m
        and spells.first_ms = continued.first_ms
where spells.active_ms + coalesce(continued.active_ms, 0) >= rules.least_active_ms
