-- The macro plan, judging a quantity in bins by its weighted error.
-- @macro internal.weighted_plan(of_quantity, max_error, by_estimator)
with options as (
    select
        scored.*,
        coalesce(scored.weighted_pct, scored.mean_pct) as judged_pct,
        max_error as allowed_pct
    from plan_options as scored
    where
        lower(scored.quantity) = lower(of_quantity)
        and scored.estimator in (by_estimator, 'corrected', 'differences')
)

select *
from internal.ranked_options
order by site, choice
