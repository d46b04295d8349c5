-- A mean speed is distance over time, so each bin's speed counts by the vehicles in it. Reads the
-- caller's `speeds` (speed_mps, density_edie_vpm, ...), and adds `weight_vpm`: the density, or
-- where that is unknown, that of a busy road at this speed. Only ratios of such weights mean
-- anything.
-- @inline internal.weighed_speeds
select
    speeds.*,
    -- The congested side of a triangular diagram: jam density 0.3 /m, and waves of 5 m/s.
    coalesce(speeds.density_edie_vpm, 0.3 * 5 / (speeds.speed_mps + 5)) as weight_vpm
from speeds
