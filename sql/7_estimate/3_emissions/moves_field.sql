-- Each bin's vehicles, and its state: the classes of its speed and of the acceleration of a vehicle
-- that follows the field of speeds. One row per bin that has a density, while the feed was running.
-- @table internal.moves_field
-- @per day
with neighbours as (
    select
        recording_id,
        t_bin,
        x_bin,
        speed_mps,
        density_edie_vpm,
        density_low_vpm / nullif(density_vpm, 0) as low,
        density_high_vpm / nullif(density_vpm, 0) as high,
        lag(speed_mps) over in_time as earlier_mps,
        lead(speed_mps) over in_time as later_mps,
        lag(speed_mps) over along as behind_mps,
        lead(speed_mps) over along as ahead_mps
    from internal.estimate_bins
    window
        in_time as (partition by recording_id, x_bin order by t_bin),
        along as (partition by recording_id, t_bin order by x_bin)
),

-- a = ∂v/∂t + v·∂v/∂x, by central differences, or one-sided where a neighbour is missing.
moving as (
    select
        bins.*,
        bins.density_edie_vpm * grid.bin_length_m as vehicles,
        grid.bin_duration_ms / 1000 as bin_s,
        coalesce(
            (bins.later_mps - bins.earlier_mps) / 2,
            bins.later_mps - bins.speed_mps,
            bins.speed_mps - bins.earlier_mps,
            0
        ) * 1000 / grid.bin_duration_ms
        + coalesce(
            (bins.ahead_mps - bins.behind_mps) / 2,
            bins.ahead_mps - bins.speed_mps,
            bins.speed_mps - bins.behind_mps,
            0
        ) * bins.speed_mps / grid.bin_length_m as a_mps2
    from neighbours as bins
    inner join internal.grid as grid on bins.recording_id = grid.recording_id
    inner join internal.fed_spans as fed
        on
            grid.recording_id = fed.recording_id
            and grid.from_ms + bins.t_bin * grid.bin_duration_ms >= fed.from_ms
            and grid.from_ms + bins.t_bin * grid.bin_duration_ms < fed.until_ms
    where bins.density_edie_vpm is not null and bins.speed_mps is not null
)

select
    recording_id,
    t_bin,
    x_bin,
    field_state(speed_mps, a_mps2, bin_s)::integer as state,
    speed_mps::float as speed_mps,
    vehicles::float as vehicles,
    (vehicles * low)::float as vehicles_low,
    (vehicles * high)::float as vehicles_high
from moving
order by recording_id, t_bin, x_bin
