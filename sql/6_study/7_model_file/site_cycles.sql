-- The driving at full rate that goes into the model file. One row per site and track of the sample.
-- @inline internal.site_cycles
select
    recordings.site,
    cycles.place,
    cycles.speeds_mps
from internal.full_rate_cycles as cycles
inner join internal.recordings as recordings on cycles.recording_id = recordings.recording_id
