-- Each recording, and whether it has results. `binned` lists the recordings that do.
select
    site,
    recording,
    simulated,
    traffic,
    recording in (select binned.recording from binned) as built
from internal.recordings
order by recording_id
