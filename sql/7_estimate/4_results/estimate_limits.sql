-- The rows of estimate_warnings. One row per recording and kind of warning that applies.
-- @table internal.estimate_limits
-- @per day
with facts as (
    select
        summary.*,
        summary.estimator in ('ptm1', 'ptm2', 'lwr') as by_paper,
        fields.mean_speeds,
        models.simulated and not recordings.simulated as borrowed,
        -- The penetration that the model implies, over that known from elsewhere.
        fields.fused.modelled_penetration / nullif(
            coalesce(summary.given_penetration, summary.estimated_penetration), 0
        ) as model_ratio,
        summary.estimated_penetration / summary.given_penetration as ratio,
        -- Three standard deviations of a count of the probes' trips, and a tenth for all else.
        exp(0.1 + 3 / sqrt(greatest(fields.fused.trips, 1))) as tolerance,
        unnest([
            'no_probes', 'no_scale', 'unknown_period', 'outside_calibration', 'free_flow',
            'scales_differ', 'simulated_model'
        ]) as kind
    from internal.estimate_facts as summary
    inner join internal.recordings as recordings on summary.recording_id = recordings.recording_id
    inner join internal.estimate_fields as fields on recordings.recording_id = fields.recording_id
    left join internal.imported_models as models on recordings.recording_id = models.recording_id
    -- A day on which nothing gave a speed has no estimate to limit.
    where recordings.recording_id in (select fed.recording_id from internal.fed_spans as fed)
),

worded as (
    select
        recording_id,
        kind,
        case
            when kind = 'no_probes' and coalesce(probed_pct, 0) = 0 and mean_speeds = 0
                then 'no probe lies in a whole bin. Change the size or the bounds of the bins.'
            when kind = 'no_scale' and scale = 'none' and by_paper
                then
                    'speed only. Density by ' || estimator || ' needs a --model that has a '
                    || 'calibration, or --calibration paper.'
            when kind = 'no_scale' and scale = 'none' and probed_pct = 0 and mean_speeds > 0
                then 'speed only. Density and flow need a --detector that counts vehicles.'
            when kind = 'no_scale' and scale = 'none'
                then
                    'speed only. Density needs a scale: give --model (from export-model), '
                    || '--detector or --penetration.'
            when kind = 'unknown_period' and anonymous and report_period_s is null and not by_paper
                then
                    'the reports do not show how often a vehicle sends one, so they are not '
                    || 'counted and a penetration can be neither used nor estimated. '
                    || 'Give --report-period, such as 5s.'
            when kind = 'outside_calibration' and outside_calibration_pct >= 2 and scale != 'none'
                then
                    round(outside_calibration_pct)::integer::varchar || '% of bins are outside the '
                    || 'calibrated speeds, ' || round(calibrated_from_mps)::integer::varchar
                    || ' to ' || round(calibrated_to_mps)::integer::varchar || ' m/s, so density '
                    || 'there is less sure. Use a model or a detector that has seen such traffic.'
            when kind = 'free_flow' and free_flow_pct >= 2 and scale != 'none' and by_paper
                then
                    round(free_flow_pct)::integer::varchar || '% of bins are in free flow, which '
                    || 'the paper''s model does not cover, and have no density. '
                    || 'Use --estimator fused.'
            when
                kind = 'free_flow' and free_flow_pct >= 5 and scale != 'none'
                and scale not like '%detector%' and scale not like '%earlier days%'
                then
                    round(free_flow_pct)::integer::varchar || '% of bins are in free flow, where '
                    || 'speed says little about density: it rests on the count of probes there. '
                    || 'A --detector narrows the intervals.'
            when kind = 'scales_differ' and (ratio > tolerance or ratio * tolerance < 1)
                then
                    'the penetration comes out at '
                    || round(100 * estimated_penetration, 1)::varchar
                    || '%, not the ' || round(100 * given_penetration, 1)::varchar || '% given. '
                    || 'Check it, and that the model or detector is of this road and all its lanes.'
            when kind = 'scales_differ' and estimated_penetration > 1.2
                then
                    'there are more probes than the model or detector has vehicles. '
                    || 'Check that it is of this road and all its lanes, and the unit of flow.'
            when kind = 'scales_differ' and model_ratio not between 0.8 and 1.25 and ratio is null
                then
                    'the model and the detector differ by over a fifth. Check that both are of '
                    || 'this road and all its lanes, and the unit of flow.'
            when kind = 'simulated_model' and borrowed
                then 'the model was learned on simulated traffic. Use one from this road.'
        end as message
    from facts
)

select * from worded
where message is not null
