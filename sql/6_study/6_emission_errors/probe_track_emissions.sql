-- Sums of the emission rates that each vehicle's reports give.
-- One row per track, sampling period, pollutant and bin, in recordings of all the traffic.
-- @table internal.probe_track_emissions
-- @per track
with samples as (
    select reports.*
    from internal.kinematics as reports
    inner join internal.recordings as recordings on reports.recording_id = recordings.recording_id
    where recordings.traffic = 'complete'
),

motion as (
    select * from internal.binned_samples
)

select
    track_id,
    sampling_period_ms,
    emission_id,
    t_bin::integer as t_bin,
    x_bin::integer as x_bin,
    count(rate) as reports,
    sum(rate) as rate
from internal.emission_rates
group by track_id, sampling_period_ms, emission_id, t_bin, x_bin
