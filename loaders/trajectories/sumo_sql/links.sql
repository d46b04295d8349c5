-- How far each edge starts beyond the one before it, most travelled pair first.
with errors as (
    -- Within an edge `pos` gives the true distance, which shows the measure to trust between edges.
    -- Mean errors of a few centimetres are only the output's rounding.
    select
        coalesce(avg(abs(euler_m - (pos_m - pos_before_m))), 0) as euler,
        coalesce(avg(abs(ballistic_m - (pos_m - pos_before_m))), 0) + 0.002 as ballistic,
        coalesce(avg(abs(chord_m - (pos_m - pos_before_m))), 1e9) + 0.02 as chord
    from steps
    where edge = edge_before
),

crossings as (
    select
        steps.*,
        coalesce(
            steps.odometer_m,
            case least(errors.euler, errors.ballistic, errors.chord)
                when errors.euler then steps.euler_m
                when errors.ballistic then steps.ballistic_m
            end,
            steps.chord_m,
            steps.previous_m,
            steps.pos_m
        ) as driven_m
    from steps cross join errors
    where steps.edge != steps.edge_before
)

select
    edge_before,
    edge,
    median(pos_before_m + driven_m - pos_m) as gap_m,
    5 + median(dt_s) as slack_m
from crossings
group by edge_before, edge
order by count(*) desc, edge_before asc, edge asc
