-- The new rows of internal.rejected: every row that is in no track and is no report.
-- @table staging.rejected
with cleaned_out as (
    select
        trip_id,
        file_id,
        row_no,
        reason,
        t_ms,
        x_m
    from staging.repeated_times

    union all

    select
        trip_id,
        file_id,
        row_no,
        reason,
        t_ms,
        x_m
    from staging.wild_positions

    union all

    select
        trip_id,
        file_id,
        row_no,
        reason,
        t_ms,
        x_m
    from staging.idle_rows

    union all

    select
        trip_id,
        file_id,
        row_no,
        'parked' as reason,
        t_ms,
        x_m
    from staging.speed_reports
    where is_parked

    union all

    select
        f.trip_id,
        f.file_id,
        f.row_no,
        'lone point' as reason,
        f.first_ms as t_ms,
        f.first_x_m as x_m
    from staging.track_piece_files as f
    inner join staging.track_pieces as p
        on f.trip_id = p.trip_id and f.run = p.run and f.leg = p.leg
    where p.lone

    union all

    select
        w.trip_id,
        w.file_id,
        w.row_no,
        'far from all other reports' as reason,
        w.t_ms,
        w.x_m
    from staging.anonymous_rows as w
    inner join staging.recording_members as s
        on w.trip_id = s.trip_id and w.run = s.run and w.leg = s.leg
    where s.stray
)

select
    c.file_id,
    c.row_no,
    c.reason,
    t.vehicle,
    c.t_ms,
    c.x_m
from cleaned_out as c
left join staging.trip_faults as t on c.trip_id = t.trip_id

union all

select
    file_id,
    row_no,
    reason,
    vehicle,
    t_ms,
    x_m
from staging.unusable_rows
