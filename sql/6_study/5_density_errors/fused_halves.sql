-- The two halves of each recording's time. One row per recording and half that has bins.
-- @inline internal.fused_halves
with halves as (
    select
        *,
        ceil(t_bins / 2)::integer as middle,
        unnest([1, 2]) as half
    from internal.grid
)

select
    recording_id,
    half,
    case when half = 1 then 0 else middle end as first_bin,
    case when half = 1 then middle else t_bins - middle end as t_bins,
    x_bins,
    bin_length_m as length_m,
    bin_duration_ms / 1000 as duration_s
from halves
where t_bins >= half
