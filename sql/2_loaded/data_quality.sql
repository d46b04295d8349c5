-- What was found in each file. Its rows read equal its rows kept, set aside and dropped.
-- @view data_quality
-- @column file: The file's name as it was given.
-- @column recording: The recording concerned, or NULL for the file as a whole.
-- @column kind: read, kept, set aside, dropped (with a recording), notice or warning.
-- @column reason: Why the rows were set aside, or the text of a notice or warning.
-- @column row_count: Number of rows. NULL for a notice or warning.
with entries as (
    select
        file_id,
        cast(null as integer) as recording_id,
        'read' as kind,
        'read as ' || layout as reason,
        rows_read as row_count
    from internal.files

    union all

    select
        file_id,
        recording_id,
        'kept' as kind,
        'kept' as reason,
        points as row_count
    from internal.recording_files

    union all

    select
        file_id,
        cast(null as integer) as recording_id,
        'set aside' as kind,
        reason,
        count(*) as row_count
    from internal.rejected
    group by file_id, reason

    union all

    select
        file_id,
        recording_id,
        kind,
        message as reason,
        row_count
    from internal.findings
)

select
    f.file,
    r.recording,
    e.kind,
    e.reason,
    e.row_count
from entries as e
inner join internal.files as f on e.file_id = f.file_id
left join internal.recordings as r on e.recording_id = r.recording_id
