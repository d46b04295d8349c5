-- Mean relative error of each draw's whole-road series under corrections that were not fitted on
-- it: those of the other draws of its shuffle, or that of the other half of the time.
-- One row per site, pollutant, truth, sampling period, penetration, draw and kind of validation.
-- @table internal.correction_folds
with held_out as (
    select
        pairs.site,
        pairs.emission_id,
        pairs.truth,
        pairs.sampling_period_ms,
        pairs.penetration,
        pairs.draw,
        'vehicles' as held_out,
        pairs.estimated_rate / pairs.true_rate as uncorrected,
        (fits.intercept + fits.slope * pairs.estimated_rate) / pairs.true_rate as corrected
    from internal.correction_pairs as pairs
    inner join internal.correction_fits as fits
        using (site, emission_id, truth, sampling_period_ms, penetration, shuffle)
    where pairs.draw != fits.draw
    union all
    select
        pairs.site,
        pairs.emission_id,
        pairs.truth,
        pairs.sampling_period_ms,
        pairs.penetration,
        pairs.draw,
        'time' as held_out,
        pairs.estimated_rate / pairs.true_rate as uncorrected,
        (fits.intercept + fits.slope * pairs.estimated_rate) / pairs.true_rate as corrected
    from internal.correction_pairs as pairs
    inner join internal.correction_fits as fits
        using (site, emission_id, truth, sampling_period_ms, penetration)
    where 3 - pairs.half = fits.half
)

select
    site,
    emission_id,
    truth,
    sampling_period_ms,
    penetration,
    draw,
    held_out,
    100 * avg(abs(uncorrected - 1)) as uncorrected_pct,
    100 * avg(abs(corrected - 1)) as corrected_pct
from held_out
group by site, emission_id, truth, sampling_period_ms, penetration, draw, held_out
