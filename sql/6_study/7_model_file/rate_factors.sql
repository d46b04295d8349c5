-- The traffic's true emission rate over the rate that its reports give once they are denoised, as
-- `estimate` does with probes. It goes into the model file.
-- One row per site, pollutant and sampling period.
-- @inline internal.rate_factors
with thinned as (
    select
        points.track_id,
        recordings.site,
        points.sampling_period_ms,
        list(points.t_ms order by points.t_ms) as t_ms,
        list(points.x_m order by points.t_ms) as x_m
    from internal.probe_samples as points
    inner join internal.recordings as recordings on points.recording_id = recordings.recording_id
    where recordings.traffic = 'complete'
    group by points.track_id, recordings.site, points.sampling_period_ms
    having count(*) >= 3
),

denoised as (
    select
        thinned.track_id,
        thinned.site,
        thinned.sampling_period_ms,
        denoise_track(thinned.t_ms, thinned.x_m, denoising.steps) as guess
    from thinned
    cross join internal.denoising as denoising
),

motion as (
    select
        denoised.track_id,
        denoised.site,
        denoised.sampling_period_ms,
        unnest(denoised.guess.v_mps) as v_mps,
        unnest(denoised.guess.a_mps2) as a_mps2
    from denoised
),

-- Each report is set against the mean true rate of its track.
reported as (
    select
        rates.site,
        rates.emission_id,
        rates.sampling_period_ms,
        sum(1000 * actual.amount / (ends.last_ms - ends.first_ms))
        / nullif(sum(rates.rate), 0) as factor
    from internal.emission_rates as rates
    inner join internal.track_emissions as actual
        on rates.track_id = actual.track_id and rates.emission_id = actual.emission_id
    inner join internal.track_ends as ends on rates.track_id = ends.track_id
    group by rates.site, rates.emission_id, rates.sampling_period_ms
)

select
    reported.site,
    pollutants.model,
    pollutants.pollutant,
    reported.sampling_period_ms / 1000 as sampling_period_s,
    reported.factor
from reported
inner join internal.pollutants as pollutants on reported.emission_id = pollutants.emission_id
where reported.factor > 0
