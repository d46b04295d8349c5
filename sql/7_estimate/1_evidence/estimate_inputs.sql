-- The recordings given to `estimate`, with their choices, bins and rate of reporting.
-- One row per recording.
-- @table internal.estimate_inputs
with moments as (
    select
        recording_id,
        count(*) as reports,
        t_ms - lag(t_ms) over (partition by recording_id order by t_ms) as step_ms
    from internal.reports
    group by recording_id, t_ms
),

places as (
    select
        recording_id,
        count(distinct x_m) as places
    from internal.reports
    group by recording_id
),

-- Reports that come from the same places at most moments, and 20 s or more apart, are the mean
-- speeds of fixed stations. They say nothing of how many vehicles there were.
stations as (
    select
        moments.recording_id,
        median(moments.step_ms) as step_ms
    from moments
    inner join places on moments.recording_id = places.recording_id
    inner join internal.estimate_choices as choices on moments.recording_id = choices.recording_id
    where choices.report_period_ms is null and choices.estimator not in ('ptm1', 'ptm2', 'lwr')
    group by moments.recording_id
    having
        count(*) > 2 and 2 * avg(moments.reports) > max(places.places)
        and median(moments.step_ms) >= 20000
),

anonymous as (
    select
        reports.recording_id,
        list({
            't_ms': reports.t_ms::double, 'x_m': reports.x_m, 'speed_mps': reports.speed_mps
        }) as points
    from internal.reports as reports
    inner join internal.estimate_choices as choices on reports.recording_id = choices.recording_id
    left join stations on reports.recording_id = stations.recording_id
    where choices.report_period_ms is null and stations.recording_id is null
    group by reports.recording_id
),

detected as (
    select
        recording_id,
        report_period(points) as reporting
    from anonymous
)

select
    grid.*,
    choices.estimator,
    choices.penetration,
    recordings.step_ms is null and recordings.points > 0 and stations.step_ms is null as anonymous,
    stations.step_ms as station_step_ms,
    -- NULL where the reports do not show it: then they give speed, but are not counted.
    coalesce(
        recordings.step_ms / 1000, choices.report_period_ms / 1000, detected.reporting.period_s
    ) as period_s,
    detected.reporting.cell_m,
    -- The stretch that anonymous reports come from, if there are enough to tell.
    case
        when recordings.points >= 100
            then recordings.x_min_m - coalesce(detected.reporting.cell_m / 2, 0)
    end as heard_from_m,
    case
        when recordings.points >= 100
            then recordings.x_max_m + coalesce(detected.reporting.cell_m / 2, 0)
    end as heard_to_m,
    recordings.t_max_ms,
    -- A day's trips reach back into the day before. So many bins of that are estimated along with
    -- it, which leaves no seam at midnight.
    case
        when days.recording_id is not null and grid.from_ms = 0 and recordings.t_min_ms < 0
            then ceil(-recordings.t_min_ms / grid.bin_duration_ms)
        else 0
    end::integer as lead_bins,
    -- A day's bins lie on round positions, and may reach this far beyond the road.
    case when days.recording_id is null then 0 else grid.bin_length_m / 4 end as overhang_m
from internal.estimate_choices as choices
inner join internal.recordings as recordings on choices.recording_id = recordings.recording_id
inner join internal.grid as grid on choices.recording_id = grid.recording_id
left join internal.days as days on choices.recording_id = days.recording_id
left join stations on choices.recording_id = stations.recording_id
left join detected on choices.recording_id = detected.recording_id
