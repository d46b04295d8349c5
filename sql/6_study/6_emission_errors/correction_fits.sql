-- Regressions of the true whole-road rate on the estimated one: on everything, on each draw of
-- probes, and on each half of the time. One row per fit; draw and half are NULL where pooled.
-- @table internal.correction_fits
select
    site,
    emission_id,
    truth,
    sampling_period_ms,
    penetration,
    shuffle,
    draw,
    half,
    regr_intercept(true_rate, estimated_rate) as intercept,
    regr_slope(true_rate, estimated_rate) as slope,
    regr_r2(true_rate, estimated_rate) as r2,
    count(*) as pairs
from internal.correction_pairs
group by
    grouping sets (
        (site, emission_id, truth, sampling_period_ms, penetration),
        (site, emission_id, truth, sampling_period_ms, penetration, shuffle, draw),
        (site, emission_id, truth, sampling_period_ms, penetration, half)
    )
-- A line needs a few points that differ.
having count(*) >= 3 and stddev_pop(estimated_rate) > 1e-9 * avg(estimated_rate)
