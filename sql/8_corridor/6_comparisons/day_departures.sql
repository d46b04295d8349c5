-- How far each day departs from the median of the days of its kind in the four weeks before it.
-- Those count only over the hours that the day itself has. One row per site, direction and day.
-- @view day_departures
-- @column days: Number of earlier days that it is compared with.
-- @column typical_delay_vehicle_hours: Their median delay (vehicle-hours).
-- @column typical_delay_per_vehicle_s: Their median delay per vehicle (s).
-- @column typical_speed_mps: The median of their mean speeds (m/s).
-- @column typical_vehicle_km: Their median distance (vehicle-km).
-- @column departure_pct: The day's delay over the typical, less 100 (%). With no scale for density,
--   that of delay per vehicle.
-- @column worse_days: How many of them had more delay per vehicle.
-- @column verdict: worse or better if delay per vehicle is beyond that of nine in ten of them, and
--   a fifth and half a minute from the typical; else usual. NULL with fewer than three days.
with pairs as (
    select
        peers.recording_id,
        peers.peer_id,
        own.length_m,
        other.delay_vehicle_hours,
        other.vehicle_km,
        other.weighed_distance_m,
        other.weighed_time_s,
        other.weighed_delay_s,
        least(own.seen_h, other.seen_h) as shared_h,
        own.seen_h / other.seen_h as part
    from internal.peer_days as peers
    inner join internal.clock_hours as own on peers.recording_id = own.recording_id
    inner join internal.clock_hours as other
        on peers.peer_id = other.recording_id and own.hour_of_day = other.hour_of_day
),

others as (
    select
        recording_id,
        sum(shared_h) as shared_h,
        sum(part * delay_vehicle_hours) as delay_vehicle_hours,
        sum(part * vehicle_km) as vehicle_km,
        sum(part * weighed_distance_m) / nullif(sum(part * weighed_time_s), 0) as speed_mps,
        max(length_m) * sum(part * weighed_delay_s) / nullif(sum(part * weighed_distance_m), 0)
            as delay_per_vehicle_s
    from pairs
    group by recording_id, peer_id
),

totals as (
    select * from internal.corridor_sums
    where t_ms is null
),

-- A peer that lacks the peak would pass for a quiet day, so it must have nearly all the hours.
usual as (
    select
        others.recording_id,
        count(*) as days,
        median(others.delay_vehicle_hours) as delay_vehicle_hours,
        median(others.vehicle_km) as vehicle_km,
        median(others.speed_mps) as speed_mps,
        median(others.delay_per_vehicle_s) as delay_s,
        quantile_cont(others.delay_per_vehicle_s, 0.1) as p10_s,
        quantile_cont(others.delay_per_vehicle_s, 0.9) as p90_s,
        count_if(others.delay_per_vehicle_s > totals.delay_per_vehicle_s) as worse_days
    from others
    inner join totals on others.recording_id = totals.recording_id
    cross join internal.corridor_rules as rules
    where others.shared_h >= rules.peer_share * totals.duration_s / 3600
    group by others.recording_id
)

select
    own.site,
    own.direction,
    own.date,
    own.day_kind,
    coalesce(usual.days, 0) as days,
    totals.delay_vehicle_hours,
    usual.delay_vehicle_hours as typical_delay_vehicle_hours,
    totals.delay_per_vehicle_s,
    usual.delay_s as typical_delay_per_vehicle_s,
    totals.mean_speed_mps,
    usual.speed_mps as typical_speed_mps,
    totals.vehicle_km,
    usual.vehicle_km as typical_vehicle_km,
    100 * coalesce(
        totals.delay_vehicle_hours / nullif(usual.delay_vehicle_hours, 0),
        totals.delay_per_vehicle_s / nullif(usual.delay_s, 0)
    ) - 100 as departure_pct,
    usual.worse_days::bigint as worse_days,
    case
        when coalesce(usual.days, 0) < rules.least_peers then null
        when
            totals.delay_per_vehicle_s > greatest(
                usual.p90_s,
                usual.delay_s + greatest(rules.notable_share * usual.delay_s, rules.notable_s)
            )
            then 'worse'
        when
            totals.delay_per_vehicle_s < least(
                usual.p10_s,
                usual.delay_s - greatest(rules.notable_share * usual.delay_s, rules.notable_s)
            )
            then 'better'
        else 'usual'
    end as verdict
from internal.calendar as own
inner join totals on own.recording_id = totals.recording_id
cross join internal.corridor_rules as rules
left join usual on own.recording_id = usual.recording_id
