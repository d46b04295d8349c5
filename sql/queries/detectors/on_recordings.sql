-- Those of the recordings $ids that each row overlaps, or else the nearest, as detector_homes.
create temp table detector_homes as
with offered as (
    select
        timed.file_id,
        timed.row_no,
        probes.recording_id,
        probes.direction,
        case when timed.t_ms >= $dated_ms then epoch_ms(probes.start_time) else 0 end as start_ms,
        greatest(
            probes.t_min_ms - (timed.until_ms - start_ms),
            timed.t_ms - start_ms - probes.t_max_ms,
            0
        ) as apart_ms,
        timed.recording is null
        and timed.t_ms - start_ms between probes.t_min_ms and probes.t_max_ms as claimed
    from detector_timed as timed
    inner join internal.recordings as probes
        on
            coalesce(timed.recording, probes.recording) = probes.recording
            and coalesce(timed.direction, probes.direction) = probes.direction
    where
        probes.recording_id in (select unnest($ids)) and timed.problem is null
        and (timed.t_ms < $dated_ms or probes.start_time is not null)
)

select
    file_id,
    row_no,
    recording_id,
    direction,
    start_ms,
    row_number() over (partition by file_id, row_no order by apart_ms, recording_id) = 1 as counts,
    case
        when count_if(claimed) over (partition by file_id, row_no) > 1 then $several
        -- Nearer rows stay, since they may show that one of the clocks is hours off.
        when apart_ms > 86400000 then $far_off
    end as problem
from offered
qualify counts or apart_ms = 0
