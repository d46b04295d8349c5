-- What the user should hear of a file as a whole: stamps that were spread, and NGSIM's ramps.
with spread as (
    select
        file_id,
        count(*) as spread_rows,
        max(tick_ms) as tick_ms
    from staging.row_repairs
    where tick_ms is not null
    group by file_id
),

lanes as (
    select
        v.file_id,
        sum(v.ramp_rows) / sum(v.rows_read) as ramp_share
    from staging.file_vehicles as v
    inner join staging.files as f on v.file_id = f.file_id
    where f.numbered
    group by v.file_id
)

select
    f.file_id,
    s.spread_rows,
    s.tick_ms,
    l.ramp_share
from staging.files as f
left join spread as s on f.file_id = s.file_id
left join lanes as l on f.file_id = l.file_id
