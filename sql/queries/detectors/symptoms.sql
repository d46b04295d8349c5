-- What may show that a file was misread. One row per file.
select
    file_id,
    count(*) filter (problem is null) as sound_rows,
    count(*) filter (problem = $conflict) as conflicts,
    list(row_no order by t_ms, x_m, station, row_no) filter (problem = $conflict)[:2] as twins,
    bool_or(problem = $no_interval) as no_interval,
    median(list_sum(list_transform(lanes, lambda one: one.flow)) * vps_per_flow)
    filter (problem is null) as usual_vps,
    min(t_ms) filter (problem is null) as first_ms,
    max(t_ms) filter (problem is null) as last_ms,
    max(until_ms - t_ms) filter (problem is null) as longest_ms
from detector_timed
group by file_id
order by file_id
