-- Each kind of warning about the recordings $ids: the first that has it, and how many more do.
select
    min(w.recording) as recording,
    count(*) - 1 as more,
    arg_min(w.message, w.recording) as message
from estimate_warnings as w
inner join internal.recordings as r on w.recording = r.recording
where r.recording_id in (select unnest($ids))
group by w.kind
order by w.kind
