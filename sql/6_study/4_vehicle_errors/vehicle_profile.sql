-- Every quantity along one vehicle's trajectory: the truth, where sampling_period_s is NULL, and
-- its reports at each stored sampling period. Needs the UDFs.
-- @macro vehicle_profile(of_recording, of_vehicle)
-- @per track
with chosen as (
    select ends.track_id
    from internal.track_ends as ends
    inner join internal.recordings as recordings on ends.recording_id = recordings.recording_id
    where recordings.recording = of_recording and ends.vehicle = of_vehicle::varchar  -- noqa: RF02
),

tracks as (
    select * from internal.truth_tracks
),

both_kinds as (
    select
        null as sampling_period_ms,
        unnest(t_ms) as t_ms,
        unnest(v) as v,
        unnest(a) as a,
        unnest(rho1) as rho1,
        unnest(rho2) as rho2,
        unnest(rho3) as rho3,
        unnest(q1) as q1,
        unnest(q2) as q2,
        unnest(q3) as q3,
        unnest(hc) as hc,
        unnest(power) as power
    from internal.true_series
    union all
    select
        sampling_period_ms,
        t_ms,
        v,
        a,
        rho1,
        rho2,
        rho3,
        q1,
        q2,
        q3,
        hc,
        power
    from internal.probe_quantities
)

select
    sampling_period_ms / 1000 as sampling_period_s,
    t_ms / 1000 as t_s,
    v as v_mps,
    a as a_mps2,
    rho1 as rho1_vpm,
    rho2 as rho2_vpm,
    rho3 as rho3_vpm,
    q1,
    q2,
    q3,
    1000 * hc as hc_mg_per_s,
    power as power_kw
from both_kinds
