-- The ways of sampling whose mean error is within max_error (%), fewest reports first. Where a site
-- has none, the one that comes closest, with sufficient false.
-- @macro plan(of_quantity, max_error, by_estimator := 'fused')
with options as (
    select
        scored.*,
        scored.mean_pct as judged_pct,
        max_error as allowed_pct
    from plan_options as scored
    where
        lower(scored.quantity) = lower(of_quantity)
        and scored.estimator in (by_estimator, 'corrected', 'differences')
)

select *
from internal.ranked_options
order by site, choice
