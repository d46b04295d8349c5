-- Each passage from one link to the next, told in the order in which positions rise.
with errors as (
    -- Within a link positions give the true distance, which shows the measure to trust between
    -- links. Mean errors of a few centimetres are only the output's rounding.
    select
        coalesce(avg(abs(euler_m - abs(within_m))), 0) as euler,
        coalesce(avg(abs(ballistic_m - abs(within_m))), 0) + 0.002 as ballistic,
        coalesce(avg(abs(chord_m - abs(within_m))), 1e9) + 0.02 as chord
    from held.steps
    where within_m is not null
)

select
    s.site,
    s.recording,
    s.vehicle,
    s.dt_s,
    if(s.sense = 1, s.link_before, s.link) as from_link,
    if(s.sense = 1, s.link, s.link_before) as to_link,
    if(s.sense = 1, s.pos_before_m, s.pos_m) as leave_m,
    if(s.sense = 1, s.pos_m, s.pos_before_m) as enter_m,
    s.sense * (s.lane_before - s.lane) as lane_shift,
    coalesce(
        s.odometer_m,
        case least(e.euler, e.ballistic, e.chord)
            when e.euler then s.euler_m
            when e.ballistic then s.ballistic_m
        end,
        s.chord_m,
        s.steady_m
    ) as driven_m
from held.steps as s
cross join errors as e
where s.link <> s.link_before
