-- Each sighting with its stream (rows that may be one recording) and trip (a vehicle ID in it).
-- @table staging.vehicle_trips
with keyed as (
    select
        s.*,
        r.site,
        r.pool,
        r.numbered,
        r.simulated,
        r.rebase,
        case when p.site is not null then s.origin_ms else -1 end as period_ms
    from staging.file_vehicles as s
    inner join staging.file_roads as r on s.file_id = r.file_id and s.place = r.place
    left join staging.sites_with_periods as p on r.site = p.site
)

select
    *,
    cast(dense_rank() over (order by site, part, pool, period_ms, anonymous) as integer)
        as stream_id,
    cast(dense_rank() over (order by site, part, pool, period_ms, anonymous, vehicle) as integer)
        as trip_id
from keyed
