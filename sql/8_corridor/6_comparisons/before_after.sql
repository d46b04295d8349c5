-- The change in a day's figures from one range of dates to another, with Welch's 90% interval from
-- the scatter between days. One row per site, direction, kind of day and measure.
-- @macro before_after(before_first, before_last, after_first, after_last)
with hours as (
    select
        *,
        date between after_first::date and after_last::date as later,
        count(distinct recording_id) over (partition by site, direction, day_kind, later) as days
    from internal.clock_hours
    where
        date between before_first::date and before_last::date
        or date between after_first::date and after_last::date
),

usual_hours as (
    select
        site,
        direction,
        day_kind,
        later,
        hour_of_day,
        count(*) > max(days) / 2 as on_most_days,
        least(median(seen_h), 1) as seen_h
    from hours
    group by all
),

-- Only the hours that most days of both ranges have are compared.
shared_hours as (
    select
        site,
        direction,
        day_kind,
        hour_of_day,
        min(seen_h) as wanted_h,
        sum(min(seen_h)) over (partition by site, direction, day_kind) as compared_h
    from usual_hours
    where on_most_days
    group by site, direction, day_kind, hour_of_day
    having count(*) = 2
),

amounts as (
    select
        hours.site,
        hours.direction,
        hours.day_kind,
        hours.later,
        hours.recording_id,
        hours.hour_of_day,
        hours.length_m,
        shared_hours.wanted_h,
        shared_hours.compared_h,
        least(hours.seen_h, shared_hours.wanted_h) as had_h,
        unnest(['km', 'hours', 'delay', 'co2', 'metres', 'seconds', 'lost']) as amount,
        unnest([
            hours.vehicle_km, hours.vehicle_hours, hours.delay_vehicle_hours, hours.co2_kg,
            hours.weighed_distance_m, hours.weighed_time_s, hours.weighed_delay_s
        ]) / hours.seen_h as rate
    from hours
    inner join shared_hours using (site, direction, day_kind, hour_of_day)
),

mean_rates as (
    select
        site,
        direction,
        day_kind,
        later,
        amount,
        hour_of_day,
        sum(had_h * rate) / sum(had_h) as mean_rate,
        sum(max(wanted_h) * mean_rate) over (partition by site, direction, day_kind, later, amount)
            as mean_total
    from amounts
    where rate is not null
    group by site, direction, day_kind, later, amount, hour_of_day
),

-- A gap is not a quiet time: it counts as the mean of that hour in the day's range.
filled as (
    select
        amounts.site,
        amounts.direction,
        amounts.day_kind,
        amounts.later,
        amounts.recording_id,
        amounts.amount,
        max(amounts.length_m) as length_m,
        max(amounts.compared_h) as compared_h,
        max(mean_rates.mean_total) + sum(amounts.had_h * (amounts.rate - mean_rates.mean_rate))
            as total
    from amounts
    inner join mean_rates using (site, direction, day_kind, later, amount, hour_of_day)
    cross join internal.corridor_rules as rules
    group by all
    having sum(amounts.had_h) >= max(rules.comparable_share * amounts.compared_h)
),

days as (
    select
        site,
        direction,
        day_kind,
        later,
        max(compared_h) as compared_h,
        max(total) filter (amount = 'delay') as delay_vehicle_hours,
        max(length_m) * max(total) filter (amount = 'lost')
        / nullif(max(total) filter (amount = 'metres'), 0) as delay_per_vehicle_s,
        max(total) filter (amount = 'metres')
        / nullif(max(total) filter (amount = 'seconds'), 0) as mean_speed_mps,
        max(total) filter (amount = 'km') as vehicle_km,
        max(total) filter (amount = 'hours') as vehicle_hours,
        max(total) filter (amount = 'co2') as co2_kg
    from filled
    group by site, direction, day_kind, later, recording_id
),

figures as (
    select
        site,
        direction,
        day_kind,
        later,
        compared_h,
        unnest([
            'delay_vehicle_hours', 'delay_per_vehicle_s', 'mean_speed_mps', 'vehicle_km',
            'vehicle_hours', 'co2_kg'
        ]) as measure,
        unnest([
            delay_vehicle_hours, delay_per_vehicle_s, mean_speed_mps, vehicle_km,
            vehicle_hours, co2_kg
        ]) as figure
    from days
),

ranges as (
    select
        site,
        direction,
        day_kind,
        measure,
        max(compared_h) as compared_h,
        count(figure) filter (not later) as days_before,
        count(figure) filter (later) as days_after,
        avg(figure) filter (not later) as mean_before,
        avg(figure) filter (later) as mean_after,
        var_samp(figure) filter (not later) / days_before as variance_before,
        var_samp(figure) filter (later) / days_after as variance_after
    from figures
    group by site, direction, day_kind, measure
    having days_before > 0 and days_after > 0
),

welch as (
    select
        *,
        mean_after - mean_before as change,
        -- One over the degrees of freedom.
        coalesce(
            (
                power(variance_before, 2) / (days_before - 1)
                + power(variance_after, 2) / (days_after - 1)
            ) / nullif(power(variance_before + variance_after, 2), 0),
            0
        ) as f,
        -- Student's 95th percentile as a series in f, within 0.5% from one degree of freedom up.
        (1.6449 + f * (1.5238 + f * (1.4202 + f * (0.983 + f * 0.742))))
        * sqrt(variance_before + variance_after) as margin
    from ranges
)

select
    site,
    direction,
    day_kind,
    measure,
    mean_before,
    mean_after,
    change,
    change - margin as change_low,
    change + margin as change_high,
    100 * change / nullif(mean_before, 0) as change_pct,
    abs(change) > margin + 1e-9 * abs(mean_before) as beyond_scatter,
    days_before,
    days_after,
    compared_h
from welch
order by site, direction, day_kind, measure
