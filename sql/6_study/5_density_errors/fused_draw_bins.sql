-- The fused estimate, by a model that was not fitted on the bin's time.
-- One row per scenario, definition of density and bin.
-- @view internal.fused_draw_bins
with chosen as (
    select
        halves.recording_id,
        truths.truth,
        halves.sampling_period_ms,
        halves.penetration,
        halves.draw,
        halves.first_bin,
        halves.t_bins,
        halves.x_bins,
        halves.fused.speed,
        case when truths.truth = 'edie' then halves.fused.edie else halves.fused.counted end as mid,
        case
            when truths.truth = 'edie' then halves.fused.edie_low else halves.fused.counted_low
        end as low,
        case
            when truths.truth = 'edie' then halves.fused.edie_high else halves.fused.counted_high
        end as high
    from internal.fused_draw_fields as halves
    cross join internal.truths as truths
),

cells as (
    select
        recording_id,
        truth,
        sampling_period_ms,
        penetration,
        draw,
        first_bin,
        t_bins,
        unnest(range(0, t_bins * x_bins)) as cell,
        unnest(speed) as speed_mps,
        unnest(mid) as density_vpm,
        unnest(low) as density_low_vpm,
        unnest(high) as density_high_vpm
    from chosen
)

select
    recording_id,
    truth,
    sampling_period_ms,
    penetration,
    draw,
    (first_bin + cell % t_bins)::integer as t_bin,
    floor(cell / t_bins)::integer as x_bin,
    speed_mps,
    density_vpm,
    density_low_vpm,
    density_high_vpm
from cells
