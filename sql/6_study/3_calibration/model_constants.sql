-- The constants used along trajectories and for deviation: the site's calibration for the chosen
-- definition of density, or the paper's where it has none. One row per studied recording.
-- @table model_constants
-- @column recording_id: Internal key of the recording.
-- @column source: fitted, paper or given.
-- @column a: A (m²/s per vehicle).
-- @column b: B (m²/s per vehicle).
-- @column rho_jam: Jam density (vehicles/m).
-- @column relaxation_s: T − τ, the time scale of the model's source term (s).
-- @column mass_kg: Vehicle mass in the power demand (kg).
-- @column grade: Road grade in the power demand, as rise ÷ run.
-- @column rolling: Rolling resistance coefficient.
-- @column drag_kg_per_m: Half of air density × frontal area × drag coefficient (kg/m).
select
    recordings.recording_id,
    recordings.site,
    recordings.recording,
    fit.truth,
    coalesce(fit.source, 'paper') as source,
    coalesce(fit.a, presets.preset_a) as a,
    coalesce(fit.b, presets.preset_b) as b,
    coalesce(fit.rho_jam, presets.preset_rho_jam) as rho_jam,
    settings.relaxation_s,
    settings.mass_kg,
    settings.grade,
    settings.rolling,
    settings.drag_kg_per_m
from internal.studied_recordings as recordings
cross join internal.model_settings as settings
cross join internal.calibration_settings as presets
inner join calibration as fit on recordings.site = fit.site and settings.truth = fit.truth
