-- The hours from the first point to the last, of those recordings $ids that are probes with a clock.
select
    (max(epoch_ms(start_time) + t_max_ms) - min(epoch_ms(start_time) + t_min_ms)) / 3600000 as hours
from internal.recordings
where recording_id in (select unnest($ids)) and traffic != 'complete'
