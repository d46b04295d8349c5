-- A virtual vehicle that is on the road at midnight follows the next day's vehicle from its bin.
-- It reaches a place `lead_s` plus that vehicle's time after its own start. One row per vehicle.
-- @view internal.midnight_handovers
with unfinished as (
    select
        trips.recording_id,
        trips.t_ms,
        trips.from_x_m,
        trips.to_x_m,
        trips.last_x_m,
        trips.last_ms,
        tomorrow.recording_id as next_recording_id
    from internal.virtual_trips as trips
    inner join internal.days as days
        on trips.recording_id = days.recording_id and trips.last_ms = days.end_ms - days.start_ms
    inner join internal.days as tomorrow
        on
            days.site = tomorrow.site
            and days.direction = tomorrow.direction
            and days.end_ms = tomorrow.start_ms
)

select
    unfinished.recording_id,
    unfinished.t_ms,
    unfinished.from_x_m,
    unfinished.next_recording_id,
    onward.from_x_m as next_from_x_m,
    (unfinished.last_ms - unfinished.t_ms) / 1000
    - onward.first_bin_s * (unfinished.last_x_m - onward.from_x_m) / onward.bin_length_m as lead_s,
    -- The next day's data may end a little nearer or further along the road.
    case
        when abs(unfinished.to_x_m - onward.to_x_m) <= rules.stretch_m
            then
                onward.travel_time_s
                + onward.last_bin_s * (unfinished.to_x_m - onward.to_x_m) / onward.bin_length_m
    end as onward_s
from unfinished
cross join internal.corridor_rules as rules
inner join internal.virtual_trips as onward
    on
        unfinished.next_recording_id = onward.recording_id
        and onward.t_ms = 0
        and unfinished.last_x_m >= onward.from_x_m
        and unfinished.last_x_m < onward.from_x_m + onward.bin_length_m
