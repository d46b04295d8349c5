-- A day's bins, by local time and the file's own positions.
-- They are merged into cells of cell_s by cell_m, so that a browser can draw them.
select
    min(local_time) as from_time,
    max(local_time + to_seconds(t_end_s - t_start_s)) as to_time,
    $direction * min(x_start_m) / 1000 as from_km,
    $direction * max(x_end_m) / 1000 as to_km,
    coalesce(sum(flow_vps) / nullif(sum(flow_vps / speed_mps), 0), avg(speed_mps)) as speed_mps,
    avg(density_vpm) as density_vpm,
    avg(flow_vps) as flow_vps
from estimated_bins
where
    recording = $recording and speed_mps is not null
    and local_time >= $from_time and local_time < $to_time
group by floor(epoch(local_time) / $cell_s), floor((x_start_m + x_end_m) / 2 / $cell_m)
order by from_time, from_km
