-- The time that the loaded vehicles spend in each operating mode on each link, for export-moves.
-- Reads its `link_bins` (recording_id, t_bin, x_bin, link). One row per link, road load and mode.
-- @inline internal.link_modes
with samples as (
    select * from internal.kind_steps
    where recording_id in (select link_bins.recording_id from link_bins)
),

timed as (
    select
        steps.recording_id,
        link_bins.link as part,
        steps.kind,
        steps.state,
        sum(steps.seconds) as seconds
    from internal.binned_samples as steps
    inner join link_bins
        on
            steps.recording_id = link_bins.recording_id
            and steps.t_bin = link_bins.t_bin
            and steps.x_bin = link_bins.x_bin
    group by steps.recording_id, link_bins.link, steps.kind, steps.state
)

select
    part as link,
    road_load,
    op_mode,
    seconds
from internal.mode_seconds
