-- Whether the speed reports of a file, which have no heading, seem to be of both carriageways.
--
-- There are two signs. Slow and fast reports share many cells, where one direction has them only at
-- the edges of its queues. Or reports are followed by others just where their speed would have
-- taken them backwards, far more often than at other such distances.
with limits as (
    select
        200 as cell_m,
        60000 as cell_ms,
        4 as least_reports,
        -- Between the means of a cell's slower and faster reports: more than lanes differ.
        12 as apart_mps,
        0.3 as least_split_share,
        -- Reports that are followed up, and how closely the next must fit their speed.
        500 as followed,
        10 as least_mps,
        65000 as next_ms,
        0.02 as tolerance,
        -- Backward fits must be this many times those of chance, and this share of all fits.
        2 as chance_factor,
        0.1 as least_backward_share,
        10 as least_cases
),

reports as (
    select
        r.*,
        floor(r.t_ms / l.cell_ms) as t_cell,
        floor(r.x_m / l.cell_m) as x_cell
    from staging.speed_reports as r
    cross join limits as l
    where r.file_id = $file_id and not r.is_parked
),

centred as (
    select
        *,
        speed_mps > avg(speed_mps) over (partition by stream_id, t_cell, x_cell) as is_faster
    from reports
),

cells as (
    select
        coalesce(
            avg(c.speed_mps) filter (where c.is_faster)
            - avg(c.speed_mps) filter (where not c.is_faster) > min(l.apart_mps), false
        ) as is_split
    from centred as c
    cross join limits as l
    group by c.stream_id, c.t_cell, c.x_cell
    having count(*) >= min(l.least_reports)
),

followed as (
    select
        r.*,
        unnest([r.t_cell, r.t_cell + 1]) as next_cell
    from (
        select r.* from reports as r cross join limits as l
        where r.speed_mps >= l.least_mps
        order by hash(r.t_ms, r.x_m, r.speed_mps)
        limit (select k.followed from limits as k)
    ) as r
),

-- The ground between two reports, as a share of what their speeds would cover.
pairs as (
    select 2000 * (b.x_m - a.x_m) / (b.t_ms - a.t_ms) / (a.speed_mps + b.speed_mps) as pace
    from followed as a
    inner join reports as b on a.stream_id = b.stream_id and a.next_cell = b.t_cell
    cross join limits as l
    where
        b.t_ms - a.t_ms between 1 and l.next_ms
        and abs(b.speed_mps / a.speed_mps - 1) <= 2 * l.tolerance
),

fits as (
    select
        count(*) filter (where abs(p.pace - 1) <= l.tolerance) as forward,
        count(*) filter (where abs(p.pace + 1) <= l.tolerance) as backward,
        count(*) filter (where abs(p.pace + 1) between 10 * l.tolerance and 15 * l.tolerance) / 5
            as by_chance
    from pairs as p
    cross join limits as l
),

splits as (
    select
        count(*) as cells,
        count(*) filter (where is_split) as split
    from cells
)

select
    s.split >= greatest(l.least_cases, l.least_split_share * s.cells)
    or f.backward - l.chance_factor * f.by_chance
    >= greatest(l.least_cases, l.least_backward_share * (f.forward + f.backward)) as is_mixed
from splits as s
cross join fits as f
cross join limits as l
