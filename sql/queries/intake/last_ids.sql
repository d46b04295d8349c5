-- The highest IDs given out so far.
select
    coalesce(max(last_file_id), 0) as last_file_id,
    coalesce(max(last_recording_id), 0) as last_recording_id,
    coalesce(max(last_track_id), 0) as last_track_id
from internal.loads
