-- Sites at which the clock minus the frame number tells NGSIM's periods apart.
-- @table staging.sites_with_periods
--
-- It does not once frames have been renumbered: then each vehicle, or each row, has its own origin.
with seen as (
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
        max(first_ms - origin_ms) <= 100 as all_start_at_frame_one,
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
        bool_and(all_start_at_frame_one) as restarted,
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
where
    e.solid_share >= 0.9
    and (
        coalesce(e.spacing_ms >= 300000, true)
        or (
            e.spacing_ms >= 1000
            and e.origins <= 12
            and (r.ids_recur or (e.sightings >= 2 * e.origins and not e.restarted))
        )
    )
