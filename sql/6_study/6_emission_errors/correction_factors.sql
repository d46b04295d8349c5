-- The line that corrects the whole-road emission estimate: true = intercept + slope × estimated,
-- fitted over all draws. One row per site, pollutant, truth, sampling period and penetration.
-- @view correction_factors
-- @adhoc
-- @column intercept: Intercept, for the whole stretch (unit/s).
-- @column slope: Slope.
-- @column r2: Share of the true rate's variance that the line explains.
-- @column pairs: Number of time steps, over all draws, that it is fitted to.
select
    fits.site,
    pollutants.model,
    pollutants.pollutant,
    pollutants.unit,
    fits.truth,
    fits.sampling_period_ms / 1000 as sampling_period_s,
    fits.penetration,
    fits.intercept,
    fits.slope,
    fits.r2,
    fits.pairs
from internal.correction_fits as fits
inner join internal.pollutants as pollutants on fits.emission_id = pollutants.emission_id
where fits.draw is null and fits.half is null
