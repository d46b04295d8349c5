-- The share of the traffic's time in each operating mode, in bins of each state. Cars and trucks
-- together make up 1. One row per recording, state, kind of vehicle, road load and mode.
--
-- The probes that passed through such bins give the modes. Where they spent little time, the
-- state's own speed and acceleration do, and so a field with no tracks has modes too.
-- @table internal.moves_shares
-- @per day
with samples as (
    select * from internal.kind_steps
),

seen as (
    select
        steps.recording_id,
        bins.state as part,
        steps.kind,
        steps.state,
        sum(steps.seconds) as seconds
    from internal.binned_samples as steps
    inner join internal.moves_field as bins
        on
            steps.recording_id = bins.recording_id
            and steps.t_bin::integer = bins.t_bin
            and steps.x_bin::integer = bins.x_bin
    group by steps.recording_id, bins.state, steps.kind, steps.state
),

watched as (
    select
        recording_id,
        part,
        sum(seconds) as seconds
    from seen
    group by recording_id, part
),

traffic as (
    select
        bins.recording_id,
        bins.state,
        sum(bins.vehicles * grid.bin_duration_ms / 1000) as seconds
    from internal.moves_field as bins
    inner join internal.grid as grid on bins.recording_id = grid.recording_id
    group by bins.recording_id, bins.state
),

kinds as (
    select
        recording_id,
        unnest(['car', 'truck']) as kind,
        unnest([car_share, truck_share]) as share
    from internal.moves_fleet
),

timed as (
    select * from seen
    union all
    select
        traffic.recording_id,
        traffic.state as part,
        kinds.kind,
        traffic.state,
        -- It weighs as much as one probe's passage, 10 s, but never more than the unseen traffic.
        kinds.share * least(greatest(traffic.seconds - coalesce(watched.seconds, 0), 1e-6), 10)
            as seconds
    from traffic
    inner join kinds on traffic.recording_id = kinds.recording_id
    left join watched
        on traffic.recording_id = watched.recording_id and traffic.state = watched.part
)

select
    modes.recording_id,
    modes.part as state,
    modes.kind,
    modes.road_load,
    modes.op_mode,
    kinds.share * modes.seconds
    / sum(modes.seconds) over (partition by modes.recording_id, modes.part, modes.road_load)
        as share
from internal.mode_seconds as modes
inner join kinds on modes.recording_id = kinds.recording_id and modes.kind = kinds.kind
