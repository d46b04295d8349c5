-- Stages a batch of a file's rows. A time before $first_ms or after $last_ms is none.
insert into staging.segment_rows
select
    row_no,
    code,
    case when stated_ms between $first_ms and $last_ms then stated_ms end as stated_ms,
    case when wall_ms between $first_ms and $last_ms then wall_ms end as wall_ms,
    travel_time_s,
    speed,
    reference_speed,
    confidence,
    problem
from batch
