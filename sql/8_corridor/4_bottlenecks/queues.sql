-- Runs of slow traffic with faster traffic ahead. One row per recording, slot and queue.
-- @inline internal.queues
with cells as (
    select
        cells.*,
        cells.weighed_distance_m / nullif(cells.weighed_time_s, 0) as speed_mps,
        least(cells.free_speed_mps, rules.freeway_mps) as usual_mps
    from internal.corridor_cells as cells
    cross join internal.corridor_rules as rules
),

slow as (
    select
        cells.*,
        coalesce(cells.x_start_m - lag(cells.x_end_m) over along > rules.same_queue_m, true)
            as is_tail,
        -- Just past a bottleneck traffic is still slow, but gaining speed fast.
        cells.x_bin = lag(cells.x_bin) over along + 1
        and cells.speed_mps > rules.leaving_share * cells.usual_mps
        and cells.speed_mps - lag(cells.speed_mps) over along
        > rules.speeding_up_share * cells.usual_mps as is_speeding_up
    from cells
    cross join internal.corridor_rules as rules
    where cells.speed_mps < rules.slow_share * cells.usual_mps
    window along as (partition by cells.recording_id, cells.t_ms order by cells.x_bin)
),

numbered as (
    select
        *,
        sum(is_tail::integer) over (partition by recording_id, t_ms order by x_bin) as queue
    from slow
),

runs as (
    select
        recording_id,
        t_ms,
        slot_ms,
        min(x_start_m) as tail_m,
        max(case when is_speeding_up then x_start_m else x_end_m end) as x_m,
        max(x_end_m) as slow_until_m,
        min(speed_mps) as slowest_mps,
        sum(delay_s) as delay_s,
        sum(weighed_delay_s) as weighed_delay_s,
        -- The vehicles that passed through it, on the scale of the weights.
        avg(weighed_distance_m / (x_end_m - x_start_m)) as weighed_vehicles
    from numbered
    group by recording_id, t_ms, slot_ms, queue
),

-- A queue that reaches the end of the road has its cause beyond it, and no row here.
released as (
    select distinct
        runs.recording_id,
        runs.t_ms,
        runs.x_m
    from runs
    cross join internal.corridor_rules as rules
    inner join cells as ahead
        on
            runs.recording_id = ahead.recording_id
            and runs.t_ms = ahead.t_ms
            and ahead.x_end_m > runs.slow_until_m
            and ahead.x_start_m < runs.slow_until_m + rules.recovery_m
            and ahead.speed_mps > runs.slowest_mps + rules.recovery_share * ahead.usual_mps
)

select runs.*
from runs
inner join released
    on
        runs.recording_id = released.recording_id
        and runs.t_ms = released.t_ms
        and runs.x_m = released.x_m
