-- How the readings lie against the bins and the probes. One row per recording of $ids.
with reach as (
    select
        recording_id,
        from_x_m,
        from_x_m + x_bins * bin_length_m as to_x_m,
        from_ms,
        from_ms + t_bins * bin_duration_ms as to_ms,
        -- Whole bins stop short of the road's ends, where detectors often stand.
        bin_length_m * greatest(1, ceil(120 / bin_length_m)) as margin_m
    from internal.grid
),

readings as (
    select
        own.recording_id,
        count(*) as readings,
        count_if(own.x_m between reach.from_x_m - reach.margin_m and reach.to_x_m + reach.margin_m)
            as on_road,
        count_if(
            own.x_m between reach.from_x_m - reach.margin_m and reach.to_x_m + reach.margin_m
            and own.until_ms > reach.from_ms and own.t_ms < reach.to_ms
        ) as on_bins,
        sum(own.probes) as passes,
        min(own.x_m) as low_m,
        max(own.x_m) as high_m
    from internal.screened_readings as own
    left join reach on own.recording_id = reach.recording_id
    where own.recording_id in (select unnest($ids))
    group by own.recording_id
)

select
    recordings.recording,
    recordings.direction,
    recordings.vehicles,
    recordings.start_time is not null as dated,
    recordings.recording_id in (select fed.recording_id from internal.fed_spans as fed) as timed,
    readings.readings,
    readings.on_road,
    readings.on_bins,
    readings.passes,
    readings.low_m,
    readings.high_m,
    reach.from_x_m,
    reach.to_x_m,
    reach.from_ms,
    reach.to_ms
from internal.recordings as recordings
left join readings on recordings.recording_id = readings.recording_id
left join reach on recordings.recording_id = reach.recording_id
where recordings.recording_id in (select unnest($ids))
order by recordings.points desc, recordings.recording asc
