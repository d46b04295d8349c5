-- The recordings with a clock that lack a row of internal.local_clocks, with their zone and time.
with file_zones as (
    select
        given.recording_id,
        max(regexp_extract(files.options, '"time_zone": "([^"]+)"', 1)) as time_zone
    from internal.recording_files as given
    inner join internal.files as files on given.file_id = files.file_id
    group by given.recording_id
)

select
    r.recording_id,
    coalesce(d.time_zone, nullif(z.time_zone, ''), 'UTC') as time_zone,
    epoch_ms(r.start_time) as start_ms,
    coalesce(d.start_ms, epoch_ms(r.start_time) + r.t_min_ms) as first_ms,
    coalesce(d.end_ms - 1, epoch_ms(r.start_time) + r.t_max_ms) as last_ms
from internal.recordings as r
left join internal.days as d on r.recording_id = d.recording_id
left join file_zones as z on r.recording_id = z.recording_id
where
    -- Python's calendar ends with the year 9999, and no real clock is anywhere near that.
    year(r.start_time) between 1970 and 9000
    and r.recording_id not in (select c.recording_id from internal.local_clocks as c)
