-- A small picture of the day, from which typical days are drawn. One row per recording, quarter
-- hour on the local clock, and stretch: 400 m, or a multiple that leaves about 60 at most.
-- @table internal.coarse_speeds
-- @per day
with moments as (
    select
        cells.recording_id,
        cells.t_ms,
        cells.x_start_m,
        cells.x_end_m,
        cells.weighed_distance_m,
        cells.weighed_time_s,
        400 * ceil(grid.x_bins * grid.bin_length_m / (60 * 400)) as stretch_m
    from internal.corridor_cells as cells
    inner join internal.grid as grid on cells.recording_id = grid.recording_id
),

placed as (
    select
        *,
        minute_of_day - minute_of_day % 15 as quarter,
        (floor((x_start_m + x_end_m) / 2 / stretch_m) * stretch_m)::integer as place_m
    from internal.clocked
)

select
    recording_id,
    quarter as minute_of_day,
    place_m,
    min(x_start_m) as x_start_m,
    max(x_end_m) as x_end_m,
    (sum(weighed_distance_m) / nullif(sum(weighed_time_s), 0))::float as speed_mps
from placed
group by recording_id, quarter, place_m
order by recording_id, quarter, place_m
