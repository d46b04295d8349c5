-- The ways of sampling that meet a weighted error, fewest reports first; or else the closest.
select
    *,
    100 * penetration as penetration_pct
from internal.weighted_plan($quantity, $max_error, $estimator)
where site = $site
order by choice
