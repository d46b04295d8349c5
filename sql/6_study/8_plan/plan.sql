-- The ways of sampling whose mean error is within max_error (%), fewest reports first. Where a site
-- has none, the one that comes closest, with sufficient false.
-- @macro plan(of_quantity, max_error, by_estimator := 'fused')
with judged as (
    select
        options.*,
        options.mean_pct <= max_error as sufficient
    from plan_options as options
    where
        lower(options.quantity) = lower(of_quantity)
        and options.estimator in (by_estimator, 'corrected', 'differences')
),

ranked as (
    select
        judged.*,
        row_number() over (
            partition by judged.site
            order by
                judged.sufficient desc,
                case when judged.sufficient then judged.reports_per_vehicle_hour end asc,
                judged.mean_pct asc
        ) as choice
    from judged
)

select ranked.*
from ranked
where ranked.sufficient or ranked.choice = 1
order by ranked.site, ranked.choice
