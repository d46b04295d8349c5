-- The recordings $ids, and those of the same road and direction in the $days days before each.
select distinct earlier.recording_id
from internal.days as chosen
inner join internal.days as earlier
    on
        chosen.site = earlier.site and chosen.direction = earlier.direction
        and earlier.date between chosen.date - $days and chosen.date
where chosen.recording_id in (select unnest($ids))
