-- The shares of cars and trucks in the traffic's time, and how well the probes show its motion.
-- One row per recording given to `estimate`.
-- @table internal.moves_fleet
-- @per day
with probes as (
    select
        recording_id,
        sum(last_ms - first_ms) as all_ms,
        max(last_ms - first_ms) / 1000 as longest_trip_s,
        -- Reports up to 3 s apart show most of the modes.
        sum(case when step_ms <= 3300 then last_ms - first_ms else 0 end) as close_ms,
        sum(case when vehicle_class is not null then last_ms - first_ms end) as classed_ms,
        sum(case when vehicle_class in ('truck', 'bus') then last_ms - first_ms else 0 end)
            as truck_ms,
        sum(case when vehicle_class = 'bicycle' then last_ms - first_ms else 0 end) as bicycle_ms
    from internal.track_ends
    group by recording_id
),

mixed as (
    select
        choices.recording_id,
        coalesce(1 - probes.bicycle_ms / probes.all_ms, 1) as motorised,
        coalesce(
            settings.truck_share,
            probes.truck_ms / nullif(probes.classed_ms - probes.bicycle_ms, 0),
            0
        ) as trucks,
        case
            when settings.truck_share is not null then 'setting'
            when probes.classed_ms > probes.bicycle_ms then 'probes'
            else 'unknown'
        end as trucks_from,
        probes.longest_trip_s,
        coalesce(probes.close_ms / probes.all_ms, 0) as shown
    from internal.estimate_choices as choices
    inner join internal.grid as grid on choices.recording_id = grid.recording_id
    left join probes on choices.recording_id = probes.recording_id
    cross join internal.moves_settings as settings
)

select
    recording_id,
    (motorised * (1 - trucks))::double as car_share,
    (motorised * trucks)::double as truck_share,
    trucks_from,
    longest_trip_s,
    -- Half the 90% interval of what the shares of modes add to the error of CO2 and fuel, and of
    -- the other pollutants. It is common to all bins, so no sum narrows it. See docs/emissions.md.
    (0.08 * shown + 0.15 * (1 - shown))::double as co2_doubt,
    (0.2 * shown + 0.3 * (1 - shown))::double as other_doubt
from mixed
