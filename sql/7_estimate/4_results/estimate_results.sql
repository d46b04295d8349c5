-- All that is kept of each bin, with its times, so that a query of one day reads that day alone.
-- One row per recording given to `estimate`, and bin in which its feed was running.
-- @table internal.estimate_results
-- @per day
select
    guess.recording_id,
    guess.t_bin,
    guess.x_bin,
    bins.t_start_s,
    bins.t_end_s,
    bins.x_start_m,
    bins.x_end_m,
    epoch_ms(clocks.start_ms + bins.t_start_ms) as utc_time,
    epoch_ms(
        clocks.start_ms + bins.t_start_ms
        + case
            when bins.t_start_ms >= clocks.change_ms then clocks.later_offset_ms
            else clocks.offset_ms
        end
    ) as local_time,
    guess.speed_mps,
    guess.speed_low_mps::float as speed_low_mps,
    guess.speed_high_mps::float as speed_high_mps,
    guess.density_vpm,
    guess.density_low_vpm,
    guess.density_high_vpm,
    guess.density_edie_vpm,
    guess.density_edie_vpm * guess.speed_mps as flow_vps,
    guess.flow_low_vps::float as flow_low_vps,
    guess.flow_high_vps::float as flow_high_vps,
    hc.hc_gps,
    guess.probe_time_s > 0 as has_probe,
    guess.speed_mps < seen.slowest_mps or guess.speed_mps > seen.fastest_mps as outside_calibration
from internal.estimate_bins as guess
inner join internal.bins as bins
    on
        guess.recording_id = bins.recording_id
        and guess.t_bin = bins.t_bin
        and guess.x_bin = bins.x_bin
inner join internal.fed_spans as fed
    on
        bins.recording_id = fed.recording_id
        and bins.t_start_ms >= fed.from_ms
        and bins.t_start_ms < fed.until_ms
left join internal.local_clocks as clocks on guess.recording_id = clocks.recording_id
left join internal.calibrated_speeds as seen on guess.recording_id = seen.recording_id
left join internal.estimate_hc as hc
    on guess.recording_id = hc.recording_id and guess.t_bin = hc.t_bin and guess.x_bin = hc.x_bin
order by guess.recording_id, guess.t_bin, guess.x_bin
