-- One unbroken stretch of a trip in one direction. All but lone points become tracks.
-- @table staging.track_pieces
with limits as (
    select
        -- Noise does not move a vehicle at this speed.
        3 as fast_mps,
        -- A long move is this share of the stream's longest, within these bounds.
        0.05 as long_share,
        20 as least_long_m,
        100 as most_long_m,
        -- A steady move has this many points, and covers this share of its range.
        10 as steady_points,
        0.9 as steady_share,
        -- Fewer single points than this, with nothing better beside them, are someone's trial.
        10 as trial_pieces
),

merged as (
    select
        trip_id,
        run,
        leg,
        cast(sum(points) as bigint) as points,
        min(first_ms) as first_ms,
        max(last_ms) as last_ms,
        min(low_x_m) as low_x_m,
        max(high_x_m) as high_x_m,
        min(lane) as lane,
        arg_max(last_x_m, last_ms) - arg_min(first_x_m, first_ms) as travel_m
    from staging.track_piece_files
    group by trip_id, run, leg
),

measured as (
    select
        m.*,
        t.stream_id,
        t.vehicle,
        t.stated_direction,
        cast(sign(m.travel_m) as integer) as heading,
        1000 * abs(m.travel_m) > l.fast_mps * (m.last_ms - m.first_ms) as fast,
        max(abs(m.travel_m)) over whole as longest_m,
        sum(round(1000 * m.travel_m)) over whole as stream_travel_mm,
        -- A point on its own has no speed, and is what a wild timestamp leaves.
        m.points = 1
        and (max(m.points) over whole > 1 or count(*) over whole >= l.trial_pieces) as lone
    from merged as m
    inner join staging.trip_faults as t on m.trip_id = t.trip_id
    cross join limits as l
    window whole as (partition by t.stream_id)
),

-- Noise moves a standing vehicle too. Only a long move, or a fast and steady one, proves that
-- traffic goes that way.
proofs as (
    select
        m.*,
        case
            when
                abs(m.travel_m)
                >= least(l.most_long_m, greatest(l.least_long_m, l.long_share * m.longest_m))
                then m.heading
            when
                m.fast
                and m.points >= l.steady_points
                and abs(m.travel_m) > l.steady_share * (m.high_x_m - m.low_x_m)
                then m.heading
        end as proven
    from measured as m
    cross join limits as l
),

judged as (
    select
        *,
        case
            when fast and count(proven) over (partition by stream_id, heading) > 0 then heading
            when fast and count(proven) over (partition by stream_id) = 0 then heading
        end as likely,
        nullif(sign(sum(proven) over (partition by stream_id, lane)), 0) as by_lane
    from proofs
)

select
    j.trip_id,
    j.run,
    j.leg,
    j.stream_id,
    j.vehicle,
    j.points,
    j.first_ms,
    j.last_ms,
    j.low_x_m,
    j.high_x_m,
    j.travel_m,
    j.lone,
    cast(
        coalesce(
            j.proven,
            j.stated_direction,
            j.likely,
            j.by_lane,
            case when j.stream_travel_mm < 0 then -1 else 1 end
        ) as integer
    ) as direction
from judged as j
