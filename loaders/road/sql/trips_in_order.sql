-- The rows with each trip's together and in order. A report with no vehicle is a trip of its own.
select
    *,
    cast(
        dense_rank() over (order by site, recording, vehicle, if(vehicle is null, row_no, 0))
        as double
    ) as trip
from held.rows
order by trip, t_ms, row_no
