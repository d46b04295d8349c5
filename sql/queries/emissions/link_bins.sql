-- The bins of one hour, each with its link. Reads `traffic`. $edges are the bins where links begin,
-- and the one after the last.
with edges as (
    select
        unnest($edges) as x_bin,
        generate_subscripts($edges, 1) as link
)

select
    traffic.*,
    edges.link
from traffic
asof inner join edges on traffic.x_bin >= edges.x_bin
where traffic.local_hour is not distinct from $local_hour::timestamp and edges.link < len($edges)
