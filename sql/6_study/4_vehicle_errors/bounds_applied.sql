-- How often a bound acts on a probe's reports: density to [0, rho_jam] and deviation to [-1, 1],
-- or speed and acceleration to the HC polynomial's range. One row per site, method and period.
-- @view bounds_applied
-- @column method: ptm1, ptm2, ptm3 or hc.
-- @column reports: Number of reports for which the method has a result.
-- @column bounded: Number of those on which a bound acts.
-- @column bounded_pct: Their share (%).
with by_method as (
    select
        track_id,
        sampling_period_ms,
        unnest(['ptm1', 'ptm2', 'ptm3', 'hc']) as method,
        unnest([reports, reports, reports3, reports]) as results,
        unnest([bounded1, bounded2, bounded3, bounded_hc]) as bounded
    from internal.track_errors
)

select
    recordings.site,
    counts.method,
    counts.sampling_period_ms / 1000 as sampling_period_s,
    sum(counts.results)::bigint as reports,
    sum(counts.bounded)::bigint as bounded,
    100 * sum(counts.bounded) / nullif(sum(counts.results), 0) as bounded_pct
from by_method as counts
inner join internal.track_ends as ends on counts.track_id = ends.track_id
inner join internal.recordings as recordings on ends.recording_id = recordings.recording_id
group by recordings.site, counts.method, counts.sampling_period_ms
