-- The points of the fundamental diagram, with outliers marked. One row per bin with traffic and
-- definition of density.
--
-- An outlier lies more than three robust standard deviations (1.4826 times the median absolute
-- residual) from a first straight-line fit of speed on density.
-- @table internal.diagram_points
with pooled as (
    select
        recordings.site,
        bins.*
    from internal.truth_bins as bins
    inner join internal.recordings as recordings on bins.recording_id = recordings.recording_id
    where bins.density_vpm is not null
),

first_fit as (
    select
        site,
        truth,
        avg(density_vpm) as density_vpm,
        avg(speed_mps) as speed_mps,
        case when stddev_pop(density_vpm) > 1e-9 then regr_slope(speed_mps, density_vpm) else 0 end
            as slope
    from pooled
    group by site, truth
),

residuals as (
    select
        pooled.*,
        abs(
            pooled.speed_mps - first_fit.speed_mps
            - first_fit.slope * (pooled.density_vpm - first_fit.density_vpm)
        ) as residual_mps
    from pooled
    inner join first_fit on pooled.site = first_fit.site and pooled.truth = first_fit.truth
),

scales as (
    select
        site,
        truth,
        -- The floor keeps rounding from making outliers in a perfect fit.
        greatest(1.4826 * quantile_cont(residual_mps, 0.5), 1e-6) as scale_mps
    from residuals
    group by site, truth
)

select
    residuals.site,
    residuals.recording_id,
    residuals.t_bin,
    residuals.x_bin,
    residuals.truth,
    residuals.density_vpm,
    residuals.speed_mps,
    residuals.residual_mps > 3 * scales.scale_mps as outlier
from residuals
inner join scales on residuals.site = scales.site and residuals.truth = scales.truth
