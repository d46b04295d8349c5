-- full_rate_cycles, kept for the site's other recordings and later days. One row per track.
-- @table internal.kept_cycles
-- @per day
select
    recording_id,
    place,
    speeds_mps::float[] as speeds_mps
from internal.full_rate_cycles
