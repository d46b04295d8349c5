-- The emission rate of the traffic: a rate per vehicle times the vehicles estimated.
-- One row per pollutant, but for MOVES, and bin with a density, for probes that are trajectories.
--
-- The paper takes the mean of the bin's own reports. That is one or two drivers, or none, so the
-- fused estimate gives the other vehicles the mean rate of all reports in bins of that speed.
-- @table internal.estimate_emission_rates
-- @per day
with formulas as (
    select emission_id from internal.pollutants
    where studied and model != 'moves'
),

rated as (
    select
        tracks.recording_id,
        models.emission_id,
        tracks.t_ms,
        tracks.x_m,
        emission_rate_along(models.coefficients, tracks.v_mps, tracks.a_mps2) as rates
    from internal.truth_tracks as tracks
    inner join internal.track_models as models on tracks.track_id = models.track_id
    inner join internal.estimate_inputs as inputs on tracks.recording_id = inputs.recording_id
    inner join formulas on models.emission_id = formulas.emission_id
    where inputs.period_s < 0.5 or inputs.estimator not in ('ptm1', 'ptm2', 'lwr')
),

-- The paper's estimators take three-point differences. The others take the denoised motion, whose
-- rates are found a track at a time, which is far quicker. Both leave out a track's ends.
motion as (
    select reports.*
    from internal.estimate_motion as reports
    inner join internal.estimate_inputs as inputs on reports.recording_id = inputs.recording_id
    where inputs.period_s >= 0.5 and inputs.estimator in ('ptm1', 'ptm2', 'lwr')
),

samples as (
    select
        recording_id,
        emission_id,
        unnest(t_ms[2:len(t_ms) - 1]) as t_ms,
        unnest(x_m[2:len(x_m) - 1]) as x_m,
        unnest(rates[2:len(rates) - 1]) as rate
    from rated
    union all
    select
        recording_id,
        emission_id,
        t_ms,
        x_m,
        rate
    from internal.emission_rates
    where emission_id in (select formulas.emission_id from formulas)
),

own as (
    select
        recording_id,
        emission_id,
        t_bin::integer as t_bin,
        x_bin::integer as x_bin,
        count(rate) as reports,
        sum(rate) as rate
    from internal.binned_samples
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
order by recording_id, emission_id, t_bin, x_bin
