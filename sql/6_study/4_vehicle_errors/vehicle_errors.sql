-- Relative L1 error of each quantity along one vehicle's trajectory when it reports as a probe.
-- One row per vehicle, quantity and sampling period.
-- @view vehicle_errors
-- @adhoc
-- @column quantity: v, a, hc, power; rho1 to rho3 (jam density less density) and q1 to q3
--   (deviation), by Methods 1 to 3.
-- @column error_pct: Sum of absolute errors ÷ sum of absolute true values (%).
with by_quantity as (
    select
        track_id,
        sampling_period_ms,
        unnest(['v', 'a', 'rho1', 'rho2', 'rho3', 'q1', 'q2', 'q3', 'hc', 'power']) as quantity,
        unnest([
            v_off, a_off, rho1_off, rho2_off, rho3_off,
            q1_off, q2_off, q3_off, hc_off, power_off
        ]) as total_off,
        unnest([
            v_size, a_size, rho1_size, rho2_size, rho3_size,
            q1_size, q2_size, q3_size, hc_size, power_size
        ]) as total_size
    from internal.track_errors
)

select
    recordings.site,
    recordings.recording,
    ends.vehicle,
    sums.quantity,
    sums.sampling_period_ms / 1000 as sampling_period_s,
    100 * sum(sums.total_off) / sum(sums.total_size) as error_pct
from by_quantity as sums
inner join internal.track_ends as ends on sums.track_id = ends.track_id
inner join internal.recordings as recordings on ends.recording_id = recordings.recording_id
group by recordings.site, recordings.recording, ends.vehicle, sums.quantity, sums.sampling_period_ms
-- A quantity that is zero throughout, but for rounding, has no relative error.
having sum(sums.total_size) > 1e-5
