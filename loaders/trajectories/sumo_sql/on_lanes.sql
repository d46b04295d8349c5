-- Output cut down to `distance` has no `pos`. Kilometrage then serves, as if on one long edge.
update fcd set pos_m = distance_m, edge = ''
where (select count(other.pos_m) from fcd as other) = 0;

-- The rows that can say something about the network.
create view on_lanes as
select *  -- noqa: AM04
from fcd
where problem is null and vehicle is not null and t_ms is not null and pos_m is not null;
