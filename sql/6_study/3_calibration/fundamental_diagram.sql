-- Each bin as a point of the fundamental diagram, with the fit and its envelopes at that density.
-- One row per bin with traffic and definition of density.
-- @view fundamental_diagram
-- @column flow_vps: Density × speed (vehicles/s). With the count density this overstates flow.
-- @column outlier: Whether the bin is left out of the fit.
-- @column fitted_speed_mps: Equilibrium speed, A·(rho_jam − density) (m/s).
-- @column lower_speed_mps: Lower envelope, (A − B)·(rho_jam − density) (m/s).
-- @column upper_speed_mps: Upper envelope, (A + B)·(rho_jam − density) (m/s).
-- @column affine_flow_vps: Flow on the straight flow-density line (vehicles/s).
select
    fit.site,
    recordings.recording,
    bins.t_start_s,
    bins.x_start_m,
    fit.truth,
    diagram.density_vpm,
    diagram.speed_mps,
    diagram.density_vpm * diagram.speed_mps as flow_vps,
    diagram.outlier,
    fit.a * (fit.rho_jam - diagram.density_vpm) as fitted_speed_mps,
    (fit.a - fit.b) * (fit.rho_jam - diagram.density_vpm) as lower_speed_mps,
    (fit.a + fit.b) * (fit.rho_jam - diagram.density_vpm) as upper_speed_mps,
    fit.affine_intercept_vps + fit.affine_slope_mps * diagram.density_vpm as affine_flow_vps
from internal.diagram_points as diagram
inner join calibration as fit on diagram.site = fit.site and diagram.truth = fit.truth
inner join internal.recordings as recordings on diagram.recording_id = recordings.recording_id
inner join internal.bins as bins
    on
        diagram.recording_id = bins.recording_id
        and diagram.t_bin = bins.t_bin
        and diagram.x_bin = bins.x_bin
