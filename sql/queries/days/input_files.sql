-- The small tables of cleaning, for the files that a day's rows come from.
insert into staging.files by name
select
    file_id,
    file_id as table_id,
    bool_or(vehicle is null) as anonymous,
    false as rebase,
    false as alone,
    false as simulated,
    false as numbered
from staging.day_input
group by file_id;

insert into staging.file_sites by name
select
    file_id,
    '' as site
from staging.files;

-- The rows have their sites, and have passed the user's filters. No silence ends a day's recording.
update staging.rules
set site = null, location = null, filter_lanes = false, recording_gap_ms = $longest_day_ms;
