-- The virtual vehicles that drove the whole road, with the times of their departure.
-- @view internal.whole_trips
with moments as (
    select
        trips.recording_id,
        trips.t_ms,
        trips.from_x_m,
        trips.to_x_m,
        trips.free_travel_time_s,
        coalesce(trips.travel_time_s, handovers.lead_s + handovers.onward_s) as travel_time_s
    from internal.virtual_trips as trips
    left join internal.midnight_handovers as handovers
        on
            trips.recording_id = handovers.recording_id
            and trips.t_ms = handovers.t_ms
            and trips.from_x_m = handovers.from_x_m
    where trips.whole_road
)

select * from internal.clocked
where travel_time_s is not null
