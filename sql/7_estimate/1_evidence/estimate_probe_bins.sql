-- The time and distance of the probes given to `estimate`. One row per bin that has any.
-- @table internal.estimate_probe_bins
with samples as (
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
    where inputs.anonymous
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
    recording_id,
    t_bin,
    x_bin,
    count(distinct track_id) as vehicles,
    sum(time_s) as time_s,
    greatest(sum(distance_m), 0) as distance_m,
    sum(trip_ends) as trip_ends
from internal.estimate_paths
group by recording_id, t_bin, x_bin
union all
select
    recording_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    null::bigint as vehicles,
    sum(whole_s) as time_s,
    greatest(sum(whole_s * speed_mps), 0) as distance_m,
    0::double as trip_ends
from widened
group by recording_id, t_bin, x_bin
