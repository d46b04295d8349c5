-- The hours from the first point to the last, of the recordings $ids that are probes with a clock.
with spans as (
    select
        epoch_ms(start_time) + t_min_ms as first_ms,
        epoch_ms(start_time) + t_max_ms as last_ms
    from internal.recordings
    where recording_id in (select unnest($ids)) and traffic != 'complete'
)

select (max(last_ms) - min(first_ms)) / 3600000 as hours from spans
