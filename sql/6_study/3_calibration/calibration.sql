-- The phase transition model's constants, in v = (A + B·deviation)·(rho_jam − density).
-- One row per site and definition of density. They are NULL where a fit would mean nothing.
-- @table calibration
-- @adhoc
-- @column a: A, the fall in equilibrium speed per unit of density (m²/s per vehicle).
-- @column b: B, the least half-width of the envelopes that encloses 95% of bins (m²/s per vehicle).
-- @column rho_jam: Jam density, over all lanes (vehicles/m).
-- @column source: fitted, paper or given; NULL where there are no constants.
-- @column problem: Why a fit to this site means nothing; NULL if it is sound.
-- @column bins: Number of bins in the fit.
-- @column outliers: Number of bins left out of the fit as outliers.
-- @column r2: Share of the variance in speed that the fitted line explains.
-- @column affine_slope_mps: Slope of the straight flow-density line that the paper rejects (m/s).
-- @column affine_intercept_vps: Flow of that line at zero density (vehicles/s).
with widths as (
    select
        bins.site,
        bins.truth,
        bins.outlier,
        fits.a,
        -- The B at which the envelopes reach this bin. None reaches beyond the jam density.
        case
            when bins.density_vpm < fits.rho_jam
                then abs(bins.speed_mps / (fits.rho_jam - bins.density_vpm) - fits.a)
        end as b
    from internal.diagram_points as bins
    inner join internal.site_fits as fits on bins.site = fits.site and bins.truth = fits.truth
),

ranked as (
    select
        *,
        row_number() over (partition by site, truth order by b nulls last) as place,
        count(*) over (partition by site, truth) as places,
        count(b) over (partition by site, truth) as reachable
    from widths
),

envelopes as (
    select
        site,
        truth,
        -- Long standstills put bins at or past the jam density, where the envelopes close. If that
        -- takes B past A, and so speeds below zero, the 95% are of the bins under the jam density.
        case
            when max(case when 100 * (place - 1) < 95 * places then b end) <= max(a)
                then max(case when 100 * (place - 1) < 95 * places then b end)
            else max(case when 100 * (place - 1) < 95 * reachable then b end)
        end as b,
        sum(case when outlier then 1 else 0 end) as outliers
    from ranked
    group by site, truth
),

sourced as (
    select
        fits.*,
        envelopes.b,
        coalesce(envelopes.outliers, 0)::bigint as outliers,
        settings.preset_a,
        settings.preset_b,
        settings.preset_rho_jam,
        case
            when settings.source != 'fitted' then settings.source
            when fits.problem is null then 'fitted'
        end as source
    from internal.site_fits as fits
    cross join internal.calibration_settings as settings
    left join envelopes on fits.site = envelopes.site and fits.truth = envelopes.truth
)

select
    site,
    truth,
    case when source = 'fitted' then a when source is not null then preset_a end as a,
    case when source = 'fitted' then b when source is not null then preset_b end as b,
    case
        when source = 'fitted' then rho_jam when source is not null then preset_rho_jam
    end as rho_jam,
    source,
    problem,
    bins,
    outliers,
    r2,
    affine_slope_mps,
    affine_intercept_vps
from sourced
