-- Mean relative error of each draw's whole-road series under corrections that were not fitted on
-- it: those of the other draws of its shuffle, or that of the other half of the time.
-- One row per site, pollutant, truth, sampling period, penetration, draw and kind of validation.
-- @table internal.correction_folds
with series as (
    select
        *,
        -- Each time step meets the fit of every other draw, so their keys are whole numbers.
        row_number() over (
            order by site, emission_id, truth, sampling_period_ms, penetration, draw, shuffle
        ) as series_id
    from (
        select distinct
            site,
            emission_id,
            truth,
            sampling_period_ms,
            penetration,
            draw,
            shuffle
        from internal.correction_pairs
    ) as listed
),

steps as (
    select
        series.series_id,
        pairs.half,
        1 / pairs.true_rate as per_true,
        pairs.estimated_rate / pairs.true_rate as uncorrected
    from internal.correction_pairs as pairs
    inner join series
        using (site, emission_id, truth, sampling_period_ms, penetration, draw, shuffle)
),

-- `half` is that of the time which a line is tested on, or 0 for all of it.
lines as (
    select
        series.series_id,
        coalesce(3 - fits.half, 0) as half,
        fits.intercept,
        fits.slope
    from series
    inner join internal.correction_fits as fits
        using (site, emission_id, truth, sampling_period_ms, penetration)
    where fits.half is not null or (series.shuffle = fits.shuffle and series.draw != fits.draw)
),

scored as (
    select
        steps.series_id,
        lines.half = 0 as on_vehicles,
        100 * avg(abs(steps.uncorrected - 1)) as uncorrected_pct,
        100 * avg(abs(lines.intercept * steps.per_true + lines.slope * steps.uncorrected - 1))
            as corrected_pct,
        count(*) as scores
    from steps
    inner join lines on steps.series_id = lines.series_id
    where lines.half in (0, steps.half)
    group by steps.series_id, lines.half = 0
)

-- The same draw may belong to another shuffle in another recording of the site.
select
    series.site,
    series.emission_id,
    series.truth,
    series.sampling_period_ms,
    series.penetration,
    series.draw,
    case when scored.on_vehicles then 'vehicles' else 'time' end as held_out,
    sum(scored.uncorrected_pct * scored.scores) / sum(scored.scores) as uncorrected_pct,
    sum(scored.corrected_pct * scored.scores) / sum(scored.scores) as corrected_pct
from scored
inner join series on scored.series_id = series.series_id
group by
    series.site,
    series.emission_id,
    series.truth,
    series.sampling_period_ms,
    series.penetration,
    series.draw,
    scored.on_vehicles
