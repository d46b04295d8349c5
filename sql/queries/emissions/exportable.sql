-- The recordings that export-moves can choose from, the latest first.
with classed as (
    select distinct recording_id from internal.tracks
    where vehicle_class is not null
)

select
    recordings.recording_id,
    recordings.recording,
    recordings.direction,
    recordings.traffic,
    recordings.simulated,
    days.date,
    grid.from_x_m,
    grid.bin_length_m,
    grid.x_bins,
    coalesce(
        fleets.trucks_from != 'unknown',
        settings.truck_share is not null or classed.recording_id is not null
    ) as trucks_known,
    settings.grade,
    fleets.recording_id is not null as estimated,
    clocks.time_zone
from internal.recordings as recordings
inner join internal.grid as grid on recordings.recording_id = grid.recording_id
left join internal.days as days on recordings.recording_id = days.recording_id
left join internal.moves_fleet as fleets on recordings.recording_id = fleets.recording_id
left join internal.local_clocks as clocks on recordings.recording_id = clocks.recording_id
left join classed on recordings.recording_id = classed.recording_id
cross join internal.moves_settings as settings
order by days.date desc nulls last, recordings.recording_id desc
