-- Each studied site's calibration for the chosen definition of density, and the largest share of
-- reports on which Method 1 is held at a bound.
with held as (
    select
        site,
        max(bounded_pct) as bounded_pct
    from bounds_applied
    where method = 'ptm1'
    group by site
)

select
    fit.*,
    held.bounded_pct
from calibration as fit
inner join internal.model_settings as settings on fit.truth = settings.truth
left join held on fit.site = held.site
