-- Edie's speed, density and flow over all lanes. One row per bin.
-- SUMO moves a vehicle at its reported speed through the second before the report. That move
-- crosses at most one border between bins, where it is split.
with moves as (
    select
        (t_s - 1) // $bin_s * $bin_s as t_start_s,
        floor(x_m / $bin_m) * $bin_m as border_m,
        speed_mps,
        if(x_m - border_m < speed_mps, (x_m - border_m) / speed_mps, 1) as past_border_s
    from steps
),

pieces as (
    select
        t_start_s,
        border_m as x_start_m,
        past_border_s as spent_s,
        speed_mps
    from moves
    union all
    select
        t_start_s,
        border_m - $bin_m as x_start_m,
        1 - past_border_s as spent_s,
        speed_mps
    from moves
    where past_border_s < 1
),

totals as (
    select
        t_start_s,
        x_start_m,
        sum(spent_s) as spent_s,
        sum(spent_s * speed_mps) as travelled_m
    from pieces
    group by t_start_s, x_start_m
)

select
    make_timestamp(($midnight_s::bigint + times.t_start_s) * 1000000) as utc_time,
    places.x_start_m::double as x_start_m,
    totals.travelled_m / nullif(totals.spent_s, 0) as speed_mps,
    coalesce(totals.spent_s, 0) / ($bin_m * $bin_s) as density_vpm,
    coalesce(totals.travelled_m, 0) / ($bin_m * $bin_s) as flow_vps
from range($start_s, $end_s, $bin_s) as times (t_start_s)
cross join range(0, $length_m, $bin_m) as places (x_start_m)
left join totals on times.t_start_s = totals.t_start_s and places.x_start_m = totals.x_start_m
order by times.t_start_s, places.x_start_m
