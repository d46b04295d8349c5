-- One unbroken stretch of a trip in one direction. All but lone points become tracks.
-- @table staging.track_pieces
with merged as (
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
        abs(m.travel_m) > 0.003 * (m.last_ms - m.first_ms) as fast,
        max(abs(m.travel_m)) over (partition by t.stream_id) as longest_m,
        sum(round(1000 * m.travel_m)) over (partition by t.stream_id) as stream_travel_mm
    from merged as m
    inner join staging.trip_faults as t on m.trip_id = t.trip_id
),

-- Noise moves a standing vehicle too. Only a long move, or a fast and steady one, proves that
-- traffic goes that way.
proofs as (
    select
        *,
        case
            when abs(travel_m) >= least(100, greatest(20, longest_m / 20)) then heading
            when fast and points >= 10 and abs(travel_m) > 0.9 * (high_x_m - low_x_m) then heading
        end as proven
    from measured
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
),

totals as (
    select
        count(*) as pieces,
        max(points) as most_points
    from merged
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
    -- A point on its own has no speed, and is what a wild timestamp leaves. A handful of rows with
    -- nothing better beside them is someone's trial, and is kept.
    j.points = 1 and (a.most_points > 1 or a.pieces >= 10) as lone,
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
cross join totals as a
