-- The densities and deviations by each of the paper's methods that is held at a bound on over nine
-- in ten of the site's reports. There truth and probes agree, which is no sign of accuracy.
select unnest(['rho', 'q']) || right(method, 1) as quantity
from bounds_applied
where site = $site and method like 'ptm%'
group by method
having max(bounded_pct) > 90
