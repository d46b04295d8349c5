-- The line v = A·(rho_jam − density) through a site's bins, and whether it means anything.
-- One row per site and definition of density.
-- @table internal.site_fits
with sums as (
    select
        site,
        truth,
        count(*) as bins,
        stddev_pop(density_vpm) > 1e-9 and stddev_pop(speed_mps) > 1e-9 as varied,
        -regr_slope(speed_mps, density_vpm) as a,
        regr_intercept(speed_mps, density_vpm) as free_speed_mps,
        regr_r2(speed_mps, density_vpm) as r2,
        regr_slope(density_vpm * speed_mps, density_vpm) as affine_slope_mps,
        regr_intercept(density_vpm * speed_mps, density_vpm) as affine_intercept_vps,
        quantile_cont(speed_mps, 0.05) as slow_mps
    from internal.diagram_points
    where not outlier
    group by site, truth
),

sites as (
    select distinct site from internal.studied_recordings
),

judged as (
    select
        sites.site,
        truths.truth,
        coalesce(sums.bins, 0) as bins,
        sums.a,
        sums.free_speed_mps / nullif(sums.a, 0) as rho_jam,
        case when sums.varied then sums.r2 end as r2,
        case when sums.varied then sums.affine_slope_mps end as affine_slope_mps,
        case when sums.varied then sums.affine_intercept_vps end as affine_intercept_vps,
        case
            when sums.bins is null then 'no bin holds all the traffic, so there is no true density'
            when sums.bins < 20 then 'too few bins have traffic (under 20)'
            when sums.slow_mps > 20 then 'the traffic is in free flow only'
            when not sums.varied then 'density or speed is the same in every bin'
            when sums.a <= 0 then 'speed does not fall as density rises'
            when sums.slow_mps > 0.75 * sums.free_speed_mps then 'the traffic is in free flow only'
            when sums.r2 < 0.1 then 'density explains under a tenth of the variation in speed'
        end as problem
    from sites
    cross join internal.truths as truths
    left join sums on sites.site = sums.site and truths.truth = sums.truth
)

select * from judged
