-- The emission rate of the traffic: a rate per vehicle times the vehicles estimated.
-- One row per pollutant and bin with a density, for probes that are trajectories.
--
-- The paper takes the mean of the bin's own reports. That is one or two drivers, or none, so the
-- fused estimate gives the other vehicles the mean rate of all reports in bins of that speed.
-- @table internal.estimate_emission_rates
-- @per day
with samples as (
    select * from internal.estimate_motion
),

motion as (
    select * from internal.binned_samples
),

own as (
    select
        recording_id,
        emission_id,
        t_bin::integer as t_bin,
        x_bin::integer as x_bin,
        count(rate) as reports,
        sum(rate) as rate
    from internal.emission_rates
    group by recording_id, emission_id, t_bin, x_bin
),

-- Classes of 2 m/s. The offset keeps round speeds off their edges.
classed as (
    select
        *,
        floor(speed_mps / 2 + 0.4999) as speed_class
    from internal.estimate_bins
    where density_edie_vpm is not null
),

by_speed as (
    select
        own.recording_id,
        own.emission_id,
        classed.speed_class,
        sum(own.rate) as rate,
        sum(own.reports) as reports
    from own
    inner join classed
        on
            own.recording_id = classed.recording_id
            and own.t_bin = classed.t_bin
            and own.x_bin = classed.x_bin
    group by own.recording_id, own.emission_id, classed.speed_class
),

overall as (
    select
        recording_id,
        emission_id,
        sum(rate) / nullif(sum(reports), 0) as rate
    from by_speed
    group by recording_id, emission_id
),

parts as (
    select
        bins.recording_id,
        overall.emission_id,
        bins.t_bin,
        bins.x_bin,
        bins.density_edie_vpm * inputs.bin_length_m as vehicles,
        own.rate / nullif(own.reports, 0) as own_rate,
        coalesce(by_speed.rate / nullif(by_speed.reports, 0), overall.rate) as usual_rate,
        case
            when inputs.estimator in ('ptm1', 'ptm2', 'lwr')
                then bins.density_edie_vpm * inputs.bin_length_m
            else 1000 * bins.probe_time_s / inputs.bin_duration_ms
        end as probes
    from classed as bins
    inner join internal.estimate_inputs as inputs on bins.recording_id = inputs.recording_id
    inner join overall on bins.recording_id = overall.recording_id
    left join by_speed
        on
            bins.recording_id = by_speed.recording_id
            and overall.emission_id = by_speed.emission_id
            and bins.speed_class = by_speed.speed_class
    left join own
        on
            bins.recording_id = own.recording_id
            and overall.emission_id = own.emission_id
            and bins.t_bin = own.t_bin
            and bins.x_bin = own.x_bin
)

select
    recording_id,
    emission_id,
    t_bin,
    x_bin,
    vehicles * usual_rate + least(probes, vehicles) * coalesce(own_rate - usual_rate, 0) as rate
from parts
