-- The least and the greatest position, as in the files, of the recordings $ids or of the days of
-- $site that have probes.
select
    min(least(x_min_m * direction, x_max_m * direction)) as low_m,
    max(greatest(x_min_m * direction, x_max_m * direction)) as high_m
from internal.recordings
where recording_id in (select unnest($ids)) or (site = $site and points > 0)
having count(x_min_m) > 0
