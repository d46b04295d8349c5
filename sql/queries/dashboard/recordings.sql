-- Every recording, with its size.
select
    site,
    recording,
    traffic,
    simulated,
    bool_or(simulated) over (partition by site) as site_simulated,
    case when simulated then 'simulated' else 'measured' end as origin,
    start_time,
    strftime(start_time + to_seconds(t_min_s), '%Y-%m-%d %H:%M:%S') as start_utc,
    nullif(vehicles, 0) as vehicles,
    points,
    step_s,
    t_min_s,
    t_max_s,
    (t_max_s - t_min_s) / 60 as duration_min,
    x_max_m - x_min_m as length_m
from recordings
order by site asc, start_time asc, points desc, recording asc
