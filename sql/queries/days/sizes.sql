-- About how much work each of the days $ids is: its points, and its bins. With no trajectories,
-- those last five minutes or more.
select
    r.recording_id,
    r.recording,
    (
        r.points
        + (1 + (r.x_max_m - r.x_min_m) / coalesce(s.bin_length_m, 200))
        * (r.t_max_ms - r.t_min_ms)
        / coalesce(s.bin_duration_ms, case when r.points > 0 then 60000 else 300000 end)
    )::bigint as size
from internal.recordings as r
cross join internal.bin_settings as s
where r.recording_id in (select unnest($ids))
