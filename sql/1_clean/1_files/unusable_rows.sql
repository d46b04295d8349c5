-- Rows set aside on their own account. Those that the user filtered out keep only their number.
-- @table staging.unusable_rows
with judged as (
    select
        *,
        problem not in ('other lane', 'other location') as of_interest
    from staging.screened_rows
    where problem is not null
)

select
    file_id,
    row_no,
    problem as reason,
    case when of_interest then nullif(vehicle, '') end as vehicle,
    case when of_interest then t_ms end as t_ms,
    case when of_interest then x_m end as x_m
from judged
