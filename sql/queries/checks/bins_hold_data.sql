-- What each recording covers, and whether any whole bin lies on it. The largest comes first.
select
    r.recording,
    r.x_min_m,
    r.x_max_m,
    r.t_min_ms / 1000 as t_min_s,
    r.t_max_ms / 1000 as t_max_s,
    b.bins > 0 and b.from_x_m <= r.x_max_m and b.to_x_m > r.x_min_m
    and b.from_time_s <= r.t_max_ms / 1000 and b.to_time_s > r.t_min_ms / 1000 as has_data
from internal.recordings as r
inner join bin_layout as b on r.recording = b.recording
order by r.points desc
