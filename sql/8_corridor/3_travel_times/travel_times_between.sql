-- travel_times between any two places, for each virtual vehicle as it passes the first. Places are
-- values of x_m, or else the file's own positions in metres where those fall along travel.
-- @macro travel_times_between(from_m, to_m)
with asked as (
    select
        from_m > to_m as mirrored,
        (case when from_m > to_m then -from_m else from_m end)::double as from_x_m,
        (case when from_m > to_m then -to_m else to_m end)::double as to_x_m
),

-- Places as counts of bins from each vehicle's start, rounded so that an edge is a whole number.
measured as (
    select
        trips.recording_id,
        trips.t_ms,
        trips.from_x_m,
        trips.passing_s,
        round((asked.from_x_m - trips.from_x_m) / trips.bin_length_m, 6) as a,
        round((asked.to_x_m - trips.from_x_m) / trips.bin_length_m, 6) as b
    from internal.virtual_trips as trips
    cross join asked
),

passed as (
    select
        recording_id,
        t_ms,
        from_x_m,
        case
            when a >= 0
                then
                    (1 - a % 1) * passing_s[floor(a)::integer + 1]
                    + (a % 1) * passing_s[ceil(a)::integer + 1]
        end as first_s,
        (1 - b % 1) * passing_s[floor(b)::integer + 1]
        + (b % 1) * passing_s[ceil(b)::integer + 1] as second_s
    from measured
    where b > 0
),

moments as (
    select
        passed.recording_id,
        passed.t_ms + round(1000 * passed.first_s)::bigint as t_ms,
        coalesce(passed.second_s, handovers.lead_s + onward.second_s) - passed.first_s
            as travel_time_s
    from passed
    left join internal.midnight_handovers as handovers
        on
            passed.recording_id = handovers.recording_id
            and passed.t_ms = handovers.t_ms
            and passed.from_x_m = handovers.from_x_m
    left join passed as onward
        on
            handovers.next_recording_id = onward.recording_id
            and onward.t_ms = 0
            and handovers.next_from_x_m = onward.from_x_m
)

select
    trips.site,
    trips.direction,
    trips.utc_time,
    trips.local_time,
    asked.from_x_m,
    asked.to_x_m,
    trips.travel_time_s,
    trips.date
from internal.clocked as trips
cross join asked
where trips.travel_time_s is not null and (trips.direction = -1 or not asked.mirrored)
