-- Sums of what each vehicle would report in each bin, so that a draw of probes is only a join.
-- One row per track, sampling period and bin, in recordings of all the traffic.
-- @table internal.probe_track_bins
-- @per track
with complete as (
    select
        k.recording_id,
        k.truth,
        k.relaxation_s,
        edie.a as edie_a,
        edie.b as edie_b,
        edie.rho_jam as edie_jam,
        counted.a as count_a,
        counted.b as count_b,
        counted.rho_jam as count_jam
    from model_constants as k
    inner join internal.recordings as recordings on k.recording_id = recordings.recording_id
    inner join calibration as edie on k.site = edie.site and edie.truth = 'edie'
    inner join calibration as counted on k.site = counted.site and counted.truth = 'count'
    where recordings.traffic = 'complete'
),

segments as (
    select paths.*
    from internal.probe_segments as paths
    inner join complete on paths.recording_id = complete.recording_id
),

travelled as (
    select
        track_id,
        sampling_period_ms,
        t_bin,
        x_bin,
        sum(time_s) as time_s,
        sum(distance_m) as distance_m
    from internal.clipped_segments
    group by track_id, sampling_period_ms, t_bin, x_bin
),

samples as (
    select
        motion.*,
        coalesce(motion.v_x_per_s, 0) as v_x,
        complete.truth,
        complete.relaxation_s,
        complete.edie_a,
        complete.edie_b,
        complete.edie_jam,
        complete.count_a,
        complete.count_b,
        complete.count_jam
    from internal.kinematics as motion
    inner join complete on motion.recording_id = complete.recording_id
),

inverted as (
    select
        track_id,
        sampling_period_ms,
        truth,
        t_bin::integer as t_bin,
        x_bin::integer as x_bin,
        report_densities(v_mps, v_back_mps, a_mps2, v_x, edie_a, edie_b, edie_jam, relaxation_s)
            as edie,
        report_densities(v_mps, v_back_mps, a_mps2, v_x, count_a, count_b, count_jam, relaxation_s)
            as counted
    from internal.binned_samples
),

reported as (
    select
        track_id,
        sampling_period_ms,
        t_bin,
        x_bin,
        count(*) as reports,
        sum(edie.ptm1) as ptm1_edie,
        sum(counted.ptm1) as ptm1_count,
        sum(edie.ptm2) as ptm2_edie,
        sum(counted.ptm2) as ptm2_count,
        sum(edie.lwr) as lwr_edie,
        sum(counted.lwr) as lwr_count,
        sum(case when truth = 'edie' then edie.deviation else counted.deviation end) as deviation,
        sum(abs(case when truth = 'edie' then edie.deviation else counted.deviation end))
            as abs_deviation
    from inverted
    group by track_id, sampling_period_ms, t_bin, x_bin
)

select *  -- noqa: RF02
from travelled
left join reported using (track_id, sampling_period_ms, t_bin, x_bin)
