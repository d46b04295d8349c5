-- The files of which nothing is left after a drop. Readings of a segment that is on no road belong
-- to no recording, and keep their file.
select distinct n.file_id
from internal.findings as n
where
    n.kind = 'dropped'
    and n.file_id not in (select f.file_id from internal.recording_files as f)
