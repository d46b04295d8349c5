-- The constants of the paper's estimators: those of the settings if chosen there, or else the
-- model file's. One row per recording that uses such an estimator, and definition of density.
-- @inline internal.estimate_constants
with chosen as (
    select
        inputs.recording_id,
        inputs.estimator,
        truths.truth,
        case when presets.source = 'fitted' then fit.a else presets.preset_a end as a,
        case when presets.source = 'fitted' then fit.b else presets.preset_b end as b,
        case when presets.source = 'fitted' then fit.rho_jam else presets.preset_rho_jam end
            as rho_jam,
        settings.relaxation_s
    from internal.estimate_inputs as inputs
    cross join internal.truths as truths
    cross join internal.calibration_settings as presets
    cross join internal.model_settings as settings
    left join internal.imported_calibration as fit
        on inputs.recording_id = fit.recording_id and truths.truth = fit.truth
    where inputs.estimator in ('ptm1', 'ptm2', 'lwr')
)

select * from chosen
where a is not null
