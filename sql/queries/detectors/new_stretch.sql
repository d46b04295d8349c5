-- The same as probed_stretch, for a $site whose first probes have only just come.
select
    min(x_m) as low_m,
    max(x_m) as high_m
from internal.day_rows
where site = $site and recording_id is not null
having count(x_m) > 0
