-- How fast traffic ran in the day's quiet quarter hours: the upper quartile of those that come near
-- the best. One row per recording and bin along the road.
-- @table internal.quiet_speeds
-- @per day
with quarters as (
    select
        bins.recording_id,
        bins.x_bin,
        min(bins.x_start_m) as x_start_m,
        min(bins.x_end_m) as x_end_m,
        avg(bins.speed_mps) as speed_mps,
        sum(bins.t_end_s - bins.t_start_s) / 3600 as seen_h
    from internal.estimate_results as bins
    cross join internal.corridor_rules as rules
    where bins.speed_mps is not null
    group by bins.recording_id, bins.x_bin, floor(1000 * bins.t_start_s / rules.quarter_ms)
),

-- The best is not the fastest, which may be one driver's at night.
best as (
    select
        recording_id,
        x_bin,
        quantile_cont(speed_mps, 0.9) as speed_mps,
        sum(seen_h) as seen_h
    from quarters
    group by recording_id, x_bin
)

select
    quarters.recording_id,
    quarters.x_bin,
    min(quarters.x_start_m)::double as x_start_m,
    min(quarters.x_end_m)::double as x_end_m,
    quantile_cont(quarters.speed_mps, 0.75)::double as speed_mps,
    min(best.seen_h) as seen_h
from quarters
inner join best on quarters.recording_id = best.recording_id and quarters.x_bin = best.x_bin
cross join internal.corridor_rules as rules
where quarters.speed_mps >= rules.quiet_share * best.speed_mps
group by quarters.recording_id, quarters.x_bin
