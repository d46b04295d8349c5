-- How slow and how dense the traffic was, where and when. Congested means below
-- $slow_kmh km/h. Delay is the time lost against $free_kmh km/h; in a database of whole days,
-- against the road's own free speed.
-- @title Congestion summary
-- @schedule 0 6 * * *
-- @for recordings, days
-- @hide slowest_minutes
-- @param site text = null: Only this site.
-- @param recording text = null: Only this recording.
-- @param slow_kmh number = 50: Traffic below this speed is congested.
-- @param free_kmh number = 100: Delay is counted against this speed, except with --daily.
-- @param latest integer = 3: How many recordings to draw, the latest first.
-- @column congested_pct: Congested share (%)
-- @column vehicle_km: Driven (vehicle-km)
-- @column delay_hours: Delay (vehicle-hours)
-- @column from_minutes: Time in the recording (min)
-- @column time_minutes: Time in the recording (min)
-- @column from_m: Position (m)
-- @column started: Started, local time
-- @column from_time: Local time
-- @column local_time: Local time

-- Whole days have their totals already.
-- @table days
select
    null::varchar as recording,
    null::date as date,
    null::double as delay_hours
where false;

-- @table days
-- @needs corridor_days
select
    recordings.recording,
    days.date,
    totals.delay_vehicle_hours as delay_hours
from internal.days as days
inner join internal.recordings as recordings using (recording_id)
inner join corridor_days as totals
    on days.site = totals.site and days.direction = totals.direction and days.date = totals.date;

-- Months of days would be too many bins, so only the latest are taken.
-- @table chosen
select
    recordings.recording,
    recordings.traffic,
    recordings.direction,
    mean_speeds.mean_speed_mps,
    days.date,
    days.delay_hours as day_delay_hours,
    bin_layout.* exclude (site, recording),  -- noqa: RF02
    recordings.recording in (select estimates.recording from estimated_bins as estimates)
        as estimated,
    row_number() over (order by days.date desc, recordings.recording_id desc) as recency
from internal.recordings as recordings
inner join bin_layout on recordings.recording = bin_layout.recording
left join mean_speeds on recordings.recording = mean_speeds.recording
left join days on recordings.recording = days.recording
where
    recordings.site = coalesce($site, recordings.site)
    and recordings.recording = coalesce($recording, recordings.recording)
qualify days.date is null or recency <= $latest;

-- The best figures that there are for each bin. A subset of the traffic gives speed, but its count
-- is no density. In complete traffic, a bin with no vehicle counts as zero in the means.
-- @table together
select
    recording,
    t_start_s,
    x_start_m,
    speed_mps,
    -- Edie's density, also where the estimate was asked for the paper's count density.
    coalesce(flow_vps / nullif(speed_mps, 0), density_vpm) as edie_vpm,
    flow_vps,
    density_low_vpm * coalesce(edie_vpm / nullif(density_vpm, 0), 1) as density_low_vpm,
    density_high_vpm * coalesce(edie_vpm / nullif(density_vpm, 0), 1) as density_high_vpm
from estimated_bins
where recording in (select chosen.recording from chosen);

-- @table together
-- @needs true_bins
select
    recording,
    t_start_s,
    x_start_m,
    speed_mps,
    case when traffic = 'complete' then coalesce(density_edie_vpm, 0) end as edie_vpm,
    case when traffic = 'complete' then coalesce(flow_vps, 0) end as flow_vps
from true_bins
where recording not in (select estimates.recording from estimated_bins as estimates);

-- @table road_bins
select
    chosen.*,
    together.* exclude (recording),  -- noqa: RF02
    3.6 * together.speed_mps as speed_kmh,
    -- As in internal.weighed_speeds, so that the parts of a recording agree with mean_speeds.
    case
        when together.speed_mps is not null
            then coalesce(together.edie_vpm, 1 / greatest(together.speed_mps, 2))
    end as weight,
    chosen.bin_length_m * chosen.bin_duration_s as area_ms,
    round((together.t_start_s - chosen.from_time_s) / chosen.bin_duration_s) as t_bin,
    round((together.x_start_m - chosen.from_x_m) / chosen.bin_length_m) as x_bin
from together
inner join chosen on together.recording = chosen.recording;

-- @table summaries
select
    recording,
    clock_time(recording, from_time_s) as started,
    case
        when estimated then 'estimated'
        when traffic = 'complete' then 'all vehicles'
        else 'probes only'
    end as basis,
    (to_time_s - from_time_s) / 60 as duration_minutes,
    to_x_m - from_x_m as length_m,
    3.6 * max(mean_speed_mps) as mean_speed_kmh,
    100 * avg((speed_kmh < $slow_kmh)::integer) as congested_pct,
    1000 * avg(edie_vpm) as density_vpkm,
    3600 * avg(flow_vps) as flow_vph,
    sum(flow_vps * area_ms) / 1000 as vehicle_km,
    -- Time spent, less the time that the same distance takes at the free speed.
    coalesce(
        max(day_delay_hours),
        sum(edie_vpm * area_ms * (1 - least(speed_kmh, $free_kmh) / nullif($free_kmh, 0))) / 3600
    ) as delay_hours,
    recency
from road_bins
group by all;

-- Bins merged into at most 120 steps by 24 stretches, so that any recording makes a small picture.
-- @table drawn
select
    *,
    floor(t_bin / ceil((max(t_bin) over whole + 1) / 120)) as step,
    floor(x_bin / ceil((max(x_bin) over whole + 1) / 24)) as stretch
from road_bins
where recency <= $latest
window whole as (partition by recording);

-- @query The latest recording
-- The road and the time are cut into cells, called bins. The congested share is a share of those
-- with a speed. Density is over all lanes. Mean speed is the distance
-- driven ÷ the time spent.
-- @show figures
-- @empty No recording has a whole bin. Load one, or try a smaller `--bin-length` or
--   `--bin-duration`.
select
    recording,
    basis,
    mean_speed_kmh,
    congested_pct,
    density_vpkm,
    delay_hours
from summaries
order by recency
limit 1;

-- @query Where and when was it slow?
-- Traffic moves up the chart, or down where the file's positions fall along travel. Dark is slow,
-- and slanting dark bands are stop-and-go waves running upstream. Grey cells have no speed.
-- @chart heatmap x=from_time|from_minutes x2=to_time|to_minutes y=from_m y2=to_m color=speed_kmh
--   panel=recording
-- @show chart
-- @empty
with cells as (
    select
        recency,
        recording,
        min(t_start_s) / 60 as from_minutes,
        max(t_start_s + bin_duration_s) / 60 as to_minutes,
        direction * min(x_start_m) as from_m,
        direction * max(x_start_m + bin_length_m) as to_m,
        weighted_avg(speed_kmh, weight) as speed_kmh
    from drawn
    group by recency, recording, direction, step, stretch
)

select
    * exclude (recency),
    clock_time(recording, 60 * from_minutes) as from_time,
    clock_time(recording, 60 * to_minutes) as to_time
from cells
order by recency, from_minutes, from_m;

-- @query How dense was it?
-- Vehicles per kilometre over all lanes, averaged along the road. Around an estimate, the band is
-- the mean of the bins' 90% intervals.
-- @chart line x=local_time|time_minutes y=density_vpkm low=low_vpkm high=high_vpkm
--   panel=recording
-- @show chart
-- @empty Density needs every vehicle, or else a scale for the probes: give `probewave estimate` a
--   `--model`, a `--detector` or a `--penetration`.
with steps as (
    select
        recency,
        recording,
        avg(t_start_s + bin_duration_s / 2) / 60 as time_minutes,
        1000 * avg(edie_vpm) as density_vpkm,
        1000 * avg(density_low_vpm) as low_vpkm,
        1000 * avg(density_high_vpm) as high_vpkm
    from drawn
    where edie_vpm is not null
    group by recency, recording, step
)

select
    * exclude (recency),
    clock_time(recording, 60 * time_minutes) as local_time
from steps
order by recency, time_minutes;

-- @query Which stretches were worst?
-- The five slowest of each recording. The congested share is a share of the time.
-- @empty
with stretches as (
    select
        recency,
        recording,
        round(direction * x_start_m) as start_m,
        round(direction * (x_start_m + bin_length_m)) as end_m,
        weighted_avg(speed_kmh, weight) as mean_speed_kmh,
        100 * avg((speed_kmh < $slow_kmh)::integer) as congested_pct,
        min(speed_kmh) as lowest_speed_kmh,
        first(t_start_s order by speed_kmh, t_start_s) / 60 as slowest_minutes
    from drawn
    where speed_kmh is not null
    group by all
)

select
    * exclude (recency),
    coalesce(
        strftime(clock_time(recording, 60 * slowest_minutes), '%H:%M'),
        format('{:.1f} min', slowest_minutes)
    ) as slowest_at
from stretches
qualify row_number() over (partition by recency order by mean_speed_kmh, start_m) <= 5
order by recency, mean_speed_kmh, start_m;

-- @query All recordings
-- The latest comes first; of whole days, only the last $latest are listed. Density, flow, distance
-- and delay are blank where only some vehicles were seen and nothing gives the scale of the rest.
-- @empty
select * exclude (recency)
from summaries
order by recency;
