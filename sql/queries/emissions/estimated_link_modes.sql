-- The time that an estimate's traffic spends in each operating mode on each link.
-- Reads `link_bins`.
with by_state as (
    select
        bins.recording_id,
        link_bins.link,
        bins.state,
        sum(link_bins.time_s) as time_s
    from link_bins
    inner join internal.moves_field as bins
        on
            link_bins.recording_id = bins.recording_id
            and link_bins.t_bin = bins.t_bin
            and link_bins.x_bin = bins.x_bin
    group by all
)

select
    by_state.link,
    shares.road_load,
    shares.op_mode,
    sum(by_state.time_s * shares.share) as seconds
from by_state
inner join internal.moves_shares as shares
    on by_state.recording_id = shares.recording_id and by_state.state = shares.state
group by all
