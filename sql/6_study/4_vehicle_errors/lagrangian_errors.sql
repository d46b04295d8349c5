-- Error along trajectories when vehicles report only every few seconds (the paper's section 6).
-- One row per site, quantity and sampling period.
-- @view lagrangian_errors
-- @adhoc
-- @column quantity: v, a, hc, power; rho1 to rho3 (jam density less density) and q1 to q3
--   (deviation), by Methods 1 to 3.
-- @column mean_pct: Mean over vehicles of the relative L1 error (%).
-- @column sd_pct: Its standard deviation over vehicles (%).
-- @column vehicles: Number of vehicles scored.
select
    site,
    quantity,
    sampling_period_s,
    avg(error_pct) as mean_pct,
    stddev_samp(error_pct) as sd_pct,
    count(*) as vehicles
from vehicle_errors
group by site, quantity, sampling_period_s
