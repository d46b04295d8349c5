-- Ranges of the IDs in the table $tracks that each hold about $points points.
with summed as (
    select
        track_id,
        floor(sum(points) over (order by track_id) / $points) as slice_no
    from query_table($tracks)
)

select
    min(track_id) as low,
    max(track_id) as high
from summed
group by slice_no
order by slice_no
