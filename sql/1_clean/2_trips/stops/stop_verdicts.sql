-- What seeming stops were: 'parked', a 'frozen fix', or a 'wait' in traffic that left no fixes.
-- One row per stop that changes its track. Any other is kept as its rows have it.
-- @table staging.stop_verdicts
--
-- A vehicle is not in a queue if far more pass it than wait with it, unless it stands in line with
-- another. A silence becomes time spent if it is short, if others waited there too, or if nobody
-- passed and it is of no great length.
with limits as (
    select
        3 as passing_per_waiting,
        -- One may be an ambulance.
        2 as least_passing,
        -- One lane may stand this long while the next moves, though not beside free flow.
        300000 as lane_queue_ms,
        15 as free_mps,
        -- Two in line are further apart than in one bay, and no further than probes in one lane.
        15 as least_apart_m,
        500 as most_apart_m,
        -- Stops are found by whole minutes.
        60000 as slack_ms,
        600000 as unwitnessed_ms
),

heard as (
    select
        s.*,
        coalesce(w.passing, 0) as passing,
        coalesce(w.waiting + w.staying, 0) as fellows,
        -- Those that stay for long may be parked in the same yard, and so weigh less.
        coalesce(w.passing >= greatest(1, l.passing_per_waiting * w.waiting + w.staying), false)
        and (
            s.kind = 'held'
            or s.to_ms - s.from_ms >= l.lane_queue_ms
            or (w.waiting = 0 and w.least_passing_mps >= l.free_mps)
        ) as is_passed
    from staging.seeming_stops as s
    left join staging.stop_witnesses as w on s.stop_id = w.stop_id
    cross join limits as l
),

-- In the queue of one lane, whoever stands further back came later, and leaves later.
in_line as (
    select distinct h.stop_id
    from heard as h
    inner join staging.seeming_stops as o on h.stream_id = o.stream_id and h.heading = o.heading
    cross join limits as l
    where
        h.is_passed
        and h.kind <> 'held'
        and h.was_driven
        and o.was_driven
        and h.trip_id <> o.trip_id
        and o.from_ms < h.to_ms
        and o.to_ms > h.from_ms
        and o.to_ms - o.from_ms >= 2 * l.slack_ms
        and abs(h.low_x_m + h.high_x_m - o.low_x_m - o.high_x_m) / 2
        between l.least_apart_m and l.most_apart_m
        and case
            when h.heading * (h.low_x_m + h.high_x_m - o.low_x_m - o.high_x_m) > 0
                then least(o.from_ms - h.from_ms, o.to_ms - h.to_ms)
            else least(h.from_ms - o.from_ms, h.to_ms - o.to_ms)
        end >= -l.slack_ms
),

judged as (
    select
        h.*,
        case
            when h.kind = 'held'
                then
                    case
                        when h.is_passed or (h.fellows = 0 and not h.outlasts_feed)
                            then 'frozen fix'
                    end
            when q.stop_id is not null
                then case when h.kind = 'silent' and u.max_gap_ms is null then 'wait' end
            when h.is_passed and h.passing >= l.least_passing then 'parked'
            when h.kind = 'reported' or h.is_passed or u.max_gap_ms is not null then null
            when h.to_ms - h.from_ms < u.long_stop_ms or h.fellows > 0 then 'wait'
            when h.in_place and h.to_ms - h.from_ms <= l.unwitnessed_ms then 'wait'
        end as verdict
    from heard as h
    left join in_line as q on h.stop_id = q.stop_id
    cross join limits as l
    cross join staging.rules as u
)

select
    trip_id,
    verdict,
    from_ms,
    to_ms,
    low_x_m,
    high_x_m,
    -- The step that ends at this time stays in the track, however long it is.
    case when verdict = 'wait' then to_ms end as bridged_ms
from judged
where verdict is not null

union all

select
    p.trip_id,
    'frozen fix' as verdict,
    p.from_ms,
    p.to_ms,
    p.x_m as low_x_m,
    p.x_m as high_x_m,
    case
        when p.next_ms - p.from_ms <= coalesce(u.max_gap_ms, u.long_stop_ms) then p.next_ms
    end as bridged_ms
from staging.held_positions as p
cross join staging.rules as u
where p.is_frozen
