-- The mean speed over the whole road in the morning's first, quiet minutes. One row.
with bins as (
    select
        *,
        min(utc_time) over () as first_time
    from read_parquet($true_bins)
)

select round(sum(flow_vps) / sum(density_vpm), 2) as free_speed_mps
from bins
where utc_time < first_time + to_minutes($quiet_min)
