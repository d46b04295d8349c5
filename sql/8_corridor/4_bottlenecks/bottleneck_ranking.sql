-- The bottlenecks of a range of dates, worst first. One row per site, direction and place. Unless
-- all of a road's have a total delay, they rank by delay per vehicle × time active.
-- @macro bottleneck_ranking(first_date, last_date)
with sightings as (
    select
        *,
        site || '/' || direction as road,
        round(
            case
                when bool_and(delay_vehicle_hours is not null) over (partition by site, direction)
                    then 3600 * delay_vehicle_hours
                else active_s * delay_per_vehicle_s
            end
        ) as weight
    from bottlenecks
    where date between first_date::date and last_date::date
),

places as (
    select
        site,
        direction,
        place_x_m as x_m,
        count(distinct date) as days_active,
        sum(active_s) as active_s,
        sum(delay_vehicle_hours) as delay_vehicle_hours,
        sum(active_s * delay_per_vehicle_s) / sum(active_s) as delay_per_vehicle_s,
        max(longest_queue_m) as longest_queue_m,
        -- Of the spell that cost most, as a mean of mornings and evenings would be noon.
        arg_max(first_time, (weight, first_time)) as worst_first_time,
        arg_max(last_time, (weight, first_time)) as worst_last_time,
        sum(weight) as weight
    from internal.same_places
    group by site, direction, place_x_m
),

observed as (
    select
        site,
        direction,
        count(*) as days_with_data
    from corridor_days
    where date between first_date::date and last_date::date and data_pct > 0
    group by site, direction
)

select
    places.site,
    places.direction,
    row_number() over (
        partition by places.site, places.direction order by places.weight desc, places.x_m asc
    ) as delay_rank,
    row_number() over (
        partition by places.site, places.direction
        order by places.days_active desc, places.weight desc, places.x_m asc
    ) as days_rank,
    places.x_m,
    places.x_m * places.direction as position_m,
    places.days_active,
    observed.days_with_data,
    places.active_s,
    places.delay_vehicle_hours,
    places.delay_per_vehicle_s,
    places.longest_queue_m,
    places.worst_first_time,
    places.worst_last_time
from places
inner join observed on places.site = observed.site and places.direction = observed.direction
order by places.site, places.direction, delay_rank
