-- The caller's `options` (rows of plan_options, with judged_pct and allowed_pct) that suffice,
-- fewest reports first. Where a site has none, the one that comes closest.
-- @inline internal.ranked_options
with ranked as (
    select
        *,
        judged_pct <= allowed_pct as sufficient,
        row_number() over (
            partition by site
            order by
                judged_pct <= allowed_pct desc,
                case when judged_pct <= allowed_pct then reports_per_vehicle_hour end asc,
                judged_pct asc,
                sampling_period_s desc,
                penetration asc
        ) as choice
    from options
)

select
    site,
    quantity,
    estimator,
    sampling_period_s,
    penetration,
    reports_per_vehicle_hour,
    mean_pct,
    sd_pct,
    worst_pct,
    coverage_pct,
    sufficient,
    choice,
    weighted_pct
from ranked
where sufficient or choice = 1
