-- Sites at which the clock minus the frame number tells NGSIM's periods apart.
-- @table staging.sites_with_periods
--
-- It does not once frames have been renumbered: then each vehicle, or each row, has its own origin.
with limits as (
    select
        100 as frame_ms,
        -- Of a site's rows, those whose origin has several.
        0.9 as least_solid_share,
        -- Origins this far apart are periods. Nearer ones must be few, each of several vehicles.
        300000 as apart_ms,
        1000 as least_spacing_ms,
        12 as most_periods,
        2 as least_vehicles
),

seen as (
    select
        r.site,
        s.*
    from staging.file_vehicles as s
    inner join staging.file_roads as r on s.file_id = r.file_id and s.place = r.place
    where s.origin_ms <> -1
),

origins as (
    select
        site,
        origin_ms,
        sum(rows_read) as rows_read,
        max(first_ms - origin_ms) as latest_start_ms,
        count(*) as sightings,
        -- A wild timestamp makes an origin of its own, with one row.
        max(rows_read) > 1 or max(max(rows_read)) over (partition by site) = 1 as solid
    from seen
    group by site, origin_ms
),

spaced as (
    select
        *,
        origin_ms - lag(origin_ms) over (partition by site, solid order by origin_ms) as spacing_ms,
        sum(rows_read) over (partition by site) as site_rows
    from origins
),

evidence as (
    select
        site,
        count(*) as origins,
        sum(sightings) as sightings,
        min(spacing_ms) as spacing_ms,
        max(latest_start_ms) as latest_start_ms,
        sum(rows_read) / max(site_rows) as solid_share
    from spaced
    where solid
    group by site
),

solid_pairs as (
    select distinct
        site,
        origin_ms,
        vehicle
    from seen
    where rows_read > 1
),

reuse as (
    select
        site,
        count(distinct vehicle) < count(*) as ids_recur
    from solid_pairs
    group by site
)

select e.site
from evidence as e
left join reuse as r on e.site = r.site
cross join limits as l
where
    e.solid_share >= l.least_solid_share
    and (
        coalesce(e.spacing_ms >= l.apart_ms, true)
        or (
            e.spacing_ms >= l.least_spacing_ms
            and e.origins <= l.most_periods
            and (
                r.ids_recur
                or (e.sightings >= l.least_vehicles * e.origins and e.latest_start_ms > l.frame_ms)
            )
        )
    )
