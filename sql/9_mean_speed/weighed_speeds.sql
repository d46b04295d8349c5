-- A mean speed is distance over time, so each bin's speed counts by the vehicles in it. Reads the
-- caller's `speeds` (speed_mps, density_edie_vpm, ...), and adds `weight_vpm`: the density, or
-- where that is unknown, that of an even flow at this speed. Only ratios of such weights mean
-- anything.
-- @inline internal.weighed_speeds
select
    speeds.*,
    -- One vehicle a second, since the same vehicles pass through a queue as leave it. Below 2 m/s
    -- the road is full, and the flow falls instead.
    coalesce(speeds.density_edie_vpm, 1 / greatest(speeds.speed_mps, 2)) as weight_vpm
from speeds
