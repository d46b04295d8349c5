-- The recordings given to `estimate`, with their choices, bins and rate of reporting.
-- One row per recording.
-- @table internal.estimate_inputs
with anonymous as (
    select
        reports.recording_id,
        list({
            't_ms': reports.t_ms::double, 'x_m': reports.x_m, 'speed_mps': reports.speed_mps
        }) as points
    from internal.reports as reports
    inner join internal.estimate_choices as choices on reports.recording_id = choices.recording_id
    where choices.report_period_ms is null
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
    recordings.step_ms is null as anonymous,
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
    recordings.t_max_ms
from internal.estimate_choices as choices
inner join internal.recordings as recordings on choices.recording_id = recordings.recording_id
inner join internal.grid as grid on choices.recording_id = grid.recording_id
left join detected on choices.recording_id = detected.recording_id
