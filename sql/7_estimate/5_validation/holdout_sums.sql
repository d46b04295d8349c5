-- The rows that `validate` adds to internal.holdout_sums. One row per recording and quantity.
-- @table staging.holdout_sums
with pairs as (
    select * from staging.holdout_at_stations
    union all
    select * from staging.holdout_at_probes
)

select
    recording_id,
    quantity,
    count(*) as compared,
    count_if(measured between predicted - below - 1e-9 and predicted + above + 1e-9) as inside,
    sum(pairs.measured) as measured,
    sum(abs(predicted - measured)) as missed,
    sum(case when baseline is not null then measured end) as baseline_measured,
    sum(abs(baseline - measured)) as baseline_missed
from pairs
where measured is not null and predicted is not null
group by recording_id, quantity
