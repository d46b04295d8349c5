-- The time and distance of the probes given to `estimate`. One row per bin that has any.
-- @table internal.estimate_probe_bins
with tips as (
    select
        tracks.track_id,
        tracks.recording_id,
        tracks.t_ms[1] as first_ms,
        tracks.x_m[1] as first_m,
        2 * tracks.t_ms[1] - tracks.t_ms[2] as before_ms,
        2 * tracks.x_m[1] - tracks.x_m[2] as before_m,
        tracks.t_ms[len(tracks.t_ms)] as last_ms,
        tracks.x_m[len(tracks.t_ms)] as last_m,
        2 * tracks.t_ms[len(tracks.t_ms)] - tracks.t_ms[len(tracks.t_ms) - 1] as after_ms,
        2 * tracks.x_m[len(tracks.t_ms)] - tracks.x_m[len(tracks.t_ms) - 1] as after_m,
        inputs.from_x_m,
        inputs.from_x_m + inputs.x_bins * inputs.bin_length_m as to_x_m,
        inputs.from_ms,
        inputs.from_ms + inputs.t_bins * inputs.bin_duration_ms as to_ms
    from internal.truth_tracks as tracks
    inner join internal.estimate_inputs as inputs on tracks.recording_id = inputs.recording_id
),

-- As in the sampling study, a path goes on for one step at each end if that takes it off the grid.
segments as (
    select
        track_id,
        recording_id,
        before_ms as t0_ms,
        before_m as x0_m,
        first_ms as t1_ms,
        first_m as x1_m
    from tips
    where before_m <= from_x_m or before_ms <= from_ms
    union all
    select
        track_id,
        recording_id,
        last_ms as t0_ms,
        last_m as x0_m,
        after_ms as t1_ms,
        after_m as x1_m
    from tips
    where after_m >= to_x_m or after_ms >= to_ms
),

paths as (
    select
        track_id,
        t_bin,
        x_bin,
        time_s,
        distance_m
    from internal.track_bins
    union all
    select
        track_id,
        t_bin,
        x_bin,
        time_s,
        distance_m
    from internal.clipped_segments
),

samples as (
    select
        reports.*,
        (inputs.heard_from_m - inputs.from_x_m) / inputs.bin_length_m as heard_from_bin,
        (inputs.heard_to_m - inputs.from_x_m) / inputs.bin_length_m as heard_to_bin,
        case
            when inputs.cell_m is null and inputs.heard_to_m is not null
                then
                    (inputs.t_max_ms + 1000 * inputs.period_s - inputs.from_ms)
                    / inputs.bin_duration_ms
        end as heard_until_bin,
        -- A grid's cell stands for the mean time that a vehicle which touches it spends there.
        case
            when inputs.cell_m is null then coalesce(inputs.period_s, 1)
            else 1 / (1 / inputs.period_s + greatest(reports.speed_mps, 0) / inputs.cell_m)
        end as time_s
    from internal.reports as reports
    inner join internal.estimate_inputs as inputs on reports.recording_id = inputs.recording_id
),

-- The reports may end inside the last bins. The part that they cover then stands for the whole.
widened as (
    select
        *,
        time_s / greatest(
            least(coalesce(heard_to_bin, x_bin + 1), x_bin + 1)
            - greatest(coalesce(heard_from_bin, x_bin), x_bin),
            0.05
        ) / greatest(least(coalesce(heard_until_bin - t_bin, 1), 1), 0.05) as whole_s
    from internal.binned_samples
)

select
    tips.recording_id,
    paths.t_bin,
    paths.x_bin,
    count(distinct paths.track_id) as vehicles,
    sum(paths.time_s) as time_s,
    greatest(sum(paths.distance_m), 0) as distance_m
from paths
inner join tips on paths.track_id = tips.track_id
group by tips.recording_id, paths.t_bin, paths.x_bin
union all
select
    recording_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    null::bigint as vehicles,
    sum(whole_s) as time_s,
    greatest(sum(whole_s * speed_mps), 0) as distance_m
from widened
group by recording_id, t_bin, x_bin
