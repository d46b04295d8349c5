-- Each file that the database holds, with the recordings that it gave rows to.
select
    f.file_id,
    f.file,
    f.path,
    f.sha256,
    f.options,
    coalesce(list(r.recording_id) filter (where r.site is not null), []) as recording_ids,
    coalesce(list(r.site) filter (where r.site is not null), []) as sites,
    coalesce(bool_and(r.traffic = 'subset'), false) as subset,
    f.file_id in (
        select n.file_id from internal.findings as n
        where n.kind = 'dropped'
    ) as partly_dropped,
    f.layout
from internal.files as f
left join internal.recording_files as g on f.file_id = g.file_id
left join internal.recordings as r on g.recording_id = r.recording_id
group by f.file_id, f.file, f.path, f.sha256, f.options, f.layout
order by f.file_id
