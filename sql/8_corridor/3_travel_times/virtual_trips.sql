-- Virtual vehicles driven through the day's speeds. One row per vehicle: one enters the road at the
-- start of each bin in time, and when the feed begins there is one at the start of each bin along
-- it.
-- @table internal.virtual_trips
-- @per day
with fields as (
    select
        recording_id,
        list({ 't_bin': t_bin::double, 'x_bin': x_bin::double, 'speed_mps': speed_mps::double })
            as bins
    from internal.estimate_results
    where speed_mps is not null
    group by recording_id
),

roads as (
    select
        recording_id,
        min(x_start_m) as from_x_m,
        max(x_end_m) as to_x_m,
        min(x_bin) as first_bin,
        sum((x_end_m - x_start_m) / free_speed_mps) as free_travel_time_s
    from internal.day_free_speeds
    group by recording_id
),

driven as (
    select
        grid.recording_id,
        grid.from_ms,
        grid.from_x_m,
        grid.bin_duration_ms,
        grid.bin_length_m,
        unnest(drive_through(fields.bins, grid.bin_length_m, grid.bin_duration_ms / 1000)) as trip
    from fields
    inner join internal.grid as grid on fields.recording_id = grid.recording_id
)

select
    driven.recording_id,
    (driven.from_ms + driven.trip.t_bin * driven.bin_duration_ms)::bigint as t_ms,
    driven.from_x_m + driven.trip.x_bin * driven.bin_length_m as from_x_m,
    roads.to_x_m,
    driven.bin_length_m,
    driven.trip.x_bin = roads.first_bin as whole_road,
    roads.free_travel_time_s,
    -- NULL if the speeds end before the road does.
    driven.trip.travel_time_s,
    -- Where and when it was if the day's last speeds left it on the road.
    driven.from_x_m + driven.trip.last_x_bin * driven.bin_length_m as last_x_m,
    (driven.from_ms + driven.trip.last_t_bin * driven.bin_duration_ms)::bigint as last_ms,
    driven.trip.passing_s[2] as first_bin_s,
    driven.trip.travel_time_s - driven.trip.passing_s[length(driven.trip.passing_s) - 1]
        as last_bin_s,
    -- The time from its start to each edge of a bin that it reached, beginning with 0.
    driven.trip.passing_s
from driven
inner join roads on driven.recording_id = roads.recording_id
order by driven.recording_id, driven.trip.t_bin, driven.trip.x_bin
