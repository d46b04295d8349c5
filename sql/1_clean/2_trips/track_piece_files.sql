-- What each file gives to each piece of a trip.
-- @table staging.track_piece_files
select
    trip_id,
    run,
    leg,
    file_id,
    count(*) as points,
    min(t_ms) as first_ms,
    max(t_ms) as last_ms,
    min(x_m) as low_x_m,
    max(x_m) as high_x_m,
    arg_min(x_m, t_ms) as first_x_m,
    arg_max(x_m, t_ms) as last_x_m,
    min(lane) as lane,
    min(row_no) as row_no
from staging.kept_points
group by trip_id, run, leg, file_id
