-- What there is to say about the rows that are kept.
select
    count(*) as kept,
    count(distinct code) as segments,
    count(distinct code) filter (where from_x_m is null) as unchained,
    count(*) filter (where speed_mps > $fastest_mps) as too_fast,
    count(*) filter (where confidence < $live_score) as filled_in,
    count(*) filter (where before_table) as before_table,
    median(speed_mps) as median_mps
from staging.settled_rows
where reason is null
