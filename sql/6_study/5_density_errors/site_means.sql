-- The baseline that needs no probes. One row per recording and definition of density.
-- @inline internal.site_means
with means as (
    select
        site,
        truth,
        avg(density_vpm) as density_vpm,
        avg(speed_mps) as speed_mps
    from internal.diagram_points
    group by site, truth
)

select
    recordings.recording_id,
    means.truth,
    means.density_vpm,
    means.speed_mps
from means
inner join internal.recordings as recordings on means.site = recordings.site
