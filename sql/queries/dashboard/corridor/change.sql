-- The change in a day's figures from one range of dates to another, in each measure's own unit.
select
    * exclude (site, direction),
    100 * change_low / nullif(mean_before, 0) as change_low_pct,
    100 * change_high / nullif(mean_before, 0) as change_high_pct
from before_after($before_first, $before_last, $after_first, $after_last)
where site = $site and direction = $direction
order by day_kind = 'weekday' desc, day_kind asc, measure asc
