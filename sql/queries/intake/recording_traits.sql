-- Each new recording, with its first file, and any earlier recording of the same road and time.
select
    min(f.file_id) as file_id,
    n.recording_id,
    n.direction,
    n.traffic,
    n.sign_of_subset,
    min(o.recording) as other
from staging.recordings as n
inner join internal.recording_files as f on n.recording_id = f.recording_id
left join internal.recordings as o
    on
        o.recording_id < (select min(s.recording_id) from staging.recordings as s)
        and (o.site, o.direction, o.traffic = 'subset')
        = (n.site, n.direction, n.traffic = 'subset')
        -- NGSIM's periods overlap a little by nature.
        and epoch_ms(n.start_time) + (n.t_min_ms + n.t_max_ms) / 2 - epoch_ms(o.start_time)
        between o.t_min_ms and o.t_max_ms
group by all
order by n.recording_id
