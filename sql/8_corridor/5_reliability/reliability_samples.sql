-- The 15-minute travel times that reliability is scored on: those of a vendor's segments, and of
-- each other road as a whole. One row per segment and quarter hour, at any time of day.
-- @view internal.reliability_samples
with vendors as (
    select
        site,
        segment,
        min(direction) as direction,
        (floor(local_ms / 900000) * 900000)::bigint as local_ms,
        avg(travel_time_s) as travel_time_s,
        avg(length_m) as length_m,
        avg(length_m / reference_speed_mps) as reference_s
    from internal.segment_readings
    group by site, segment, floor(local_ms / 900000)
),

-- With no speed to refer to, a segment's free travel time is its 15th percentile.
quiet as (
    select
        site,
        segment,
        quantile_cont(travel_time_s, 0.15) as travel_time_s
    from vendors
    group by site, segment
),

vendor_roads as (
    select distinct site from quiet
)

select
    vendors.site,
    vendors.segment,
    vendors.direction,
    vendors.local_ms,
    vendors.length_m,
    vendors.travel_time_s,
    coalesce(vendors.length_m / settings.free_speed_mps, vendors.reference_s, quiet.travel_time_s)
        as free_travel_time_s,
    false as whole_road
from vendors
inner join quiet on vendors.site = quiet.site and vendors.segment = quiet.segment
cross join internal.corridor_settings as settings
union all
select
    trips.site,
    case when trips.direction = 1 then 'whole road' else 'whole road, reverse' end as segment,
    trips.direction,
    epoch_ms(trips.date::timestamp) + 60000 * trips.minute_of_day as local_ms,
    trips.length_m,
    trips.travel_time_s,
    trips.free_travel_time_s,
    true as whole_road
from internal.quarter_trips as trips
left join vendor_roads on trips.site = vendor_roads.site
where vendor_roads.site is null
