-- What the rest of its file shows a row to need: a shift in time, or to be set aside. One row per
-- such row, so none for most files.
-- @table staging.row_repairs
with repairs as (
    select
        file_id,
        row_no,
        shift_ms,
        cast(null as bigint) as tick_ms,
        case when shift_ms is null then 'in the hour that repeats' end as problem
    from staging.repeated_hour

    union all

    select
        file_id,
        row_no,
        shift_ms,
        tick_ms,
        cast(null as varchar) as problem
    from staging.rounded_stamps

    union all

    select
        file_id,
        row_no,
        0 as shift_ms,
        cast(null as bigint) as tick_ms,
        'code for unknown speed' as problem
    from staging.unknown_speeds
)

select
    file_id,
    row_no,
    cast(sum(shift_ms) as bigint) as shift_ms,
    max(tick_ms) as tick_ms,
    max(problem) as problem
from repairs
group by file_id, row_no
