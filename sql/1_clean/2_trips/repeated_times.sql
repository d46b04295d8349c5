-- Rows set aside because their vehicle has another row at the same time.
-- @table staging.repeated_times
--
-- The one kept is the nearest to the line between the times before and after.
with candidates as (
    select s.*
    from staging.trip_steps as s
    inner join staging.trip_faults as t on s.trip_id = t.trip_id
    where t.has_repeats
),

instants as (
    select
        trip_id,
        t_ms,
        count(*) as copies,
        min(x_m) as x_m
    from candidates
    group by trip_id, t_ms
),

expected as (
    select
        trip_id,
        t_ms,
        copies,
        coalesce(
            lag(x_m) over trip
            + (lead(x_m) over trip - lag(x_m) over trip)
            * (t_ms - lag(t_ms) over trip) / (lead(t_ms) over trip - lag(t_ms) over trip),
            lag(x_m) over trip,
            lead(x_m) over trip,
            x_m
        ) as x_m
    from instants
    window trip as (partition by trip_id order by t_ms)
),

ranked as (
    select
        c.*,
        row_number() over instant as choice,
        c.x_m = lag(c.x_m) over instant as same_as_another
    from candidates as c
    inner join expected as e on c.trip_id = e.trip_id and c.t_ms = e.t_ms
    where e.copies > 1
    window instant as (
        partition by c.trip_id, c.t_ms
        order by abs(c.x_m - e.x_m), c.x_m, c.lane nulls last, c.file_id, c.row_no
    )
)

select
    trip_id,
    file_id,
    row_no,
    t_ms,
    x_m,
    case when same_as_another then 'duplicate' else 'conflicting position' end as reason
from ranked
where choice > 1
