-- The figures published for NGSIM I-80 by Piccoli, Han, Friesz, Yao and Tang (2015), Second order
-- models and traffic data from mobile sensors, Transportation Research Part C 52, 32-56.
-- One row per figure. Densities are the paper's count densities.
-- @table paper_figures
-- @column measure: What the figure is, with its unit.
-- @column subject: The quantity, estimator, pollutant or constant that it is about.
-- @column period: The time of day that it covers; NULL where the paper pools all or does not say.
-- @column sampling_period_s: Time between a probe's reports (s); NULL where it does not apply.
-- @column penetration: Share of vehicles that report; NULL where it does not apply.
-- @column paper_value: The published figure. Constants are converted to SI.
with by_period (measure, subject, figures) as (
    values
    ('vehicle_error_pct', 'v', [2.15, 4.35, 6.41]),
    ('vehicle_error_sd_pct', 'v', [0.63, 1.46, 2.53]),
    ('vehicle_error_pct', 'a', [20.91, 47.43, 63.51]),
    ('vehicle_error_sd_pct', 'a', [6.23, 11.49, 11.94]),
    ('vehicle_error_pct', 'rho1', [2.15, 4.55, 6.64]),
    ('vehicle_error_sd_pct', 'rho1', [0.63, 1.62, 2.70]),
    ('vehicle_error_pct', 'rho2', [3.56, 6.70, 9.35]),
    ('vehicle_error_sd_pct', 'rho2', [1.35, 2.73, 4.08]),
    ('vehicle_error_pct', 'rho3', [7.19, 13.80, 19.39]),
    ('vehicle_error_sd_pct', 'rho3', [7.48, 14.37, 19.46]),
    ('vehicle_error_pct', 'q1', [20.91, 54.41, 69.32]),
    ('vehicle_error_sd_pct', 'q1', [6.23, 10.96, 10.23]),
    ('vehicle_error_pct', 'q3', [12.80, 27.58, 40.75]),
    ('vehicle_error_sd_pct', 'q3', [6.30, 13.43, 19.22]),
    ('vehicle_error_pct', 'hc', [13.39, 23.58, 27.30]),
    ('vehicle_error_sd_pct', 'hc', [16.77, 24.69, 24.70]),
    ('vehicle_error_pct', 'power', [18.69, 44.93, 60.42]),
    ('vehicle_error_sd_pct', 'power', [4.95, 9.36, 10.47])
),

by_penetration (measure, subject, period, sampling_period_s, figures) as (
    values
    ('density_error_pct', 'ptm1', '16:00-16:15', 1, [8.74, 9.25, 11.04, 13.40, 16.95, 21.53]),
    ('density_error_pct', 'ptm1', '16:00-16:15', 2, [8.86, 9.44, 11.19, 13.48, 17.05, 21.26]),
    ('density_error_pct', 'ptm1', '16:00-16:15', 3, [8.99, 9.57, 11.41, 13.74, 17.25, 21.04]),
    ('density_error_pct', 'lwr', '16:00-16:15', 1, [12.66, 13.29, 15.47, 18.37, 22.45, 27.52]),
    ('density_error_pct', 'lwr', '16:00-16:15', 2, [12.58, 13.24, 15.41, 18.29, 22.33, 27.04]),
    ('density_error_pct', 'lwr', '16:00-16:15', 3, [12.43, 13.03, 15.31, 18.26, 22.26, 26.44]),
    ('density_coverage_pct', 'ptm1', '16:00-16:15', null, [100, 100, 100, 99.83, 97.67, 79.70]),
    ('density_error_pct', 'ptm1', '17:00-17:15', 1, [8.38, 8.78, 9.60, 11.27, 14.19, 17.92]),
    ('density_error_pct', 'ptm1', '17:00-17:15', 2, [8.49, 8.90, 9.71, 11.38, 14.21, 17.83]),
    ('density_error_pct', 'ptm1', '17:00-17:15', 3, [8.85, 9.23, 10.01, 11.63, 14.47, 17.76]),
    ('density_error_pct', 'lwr', '17:00-17:15', 1, [10.78, 11.26, 12.24, 14.24, 17.85, 23.09]),
    ('density_error_pct', 'lwr', '17:00-17:15', 2, [10.96, 11.44, 12.44, 14.44, 17.91, 22.95]),
    ('density_error_pct', 'lwr', '17:00-17:15', 3, [11.44, 11.93, 12.93, 14.81, 18.29, 22.80]),
    ('density_coverage_pct', 'ptm1', '17:00-17:15', null, [100, 100, 100, 99.97, 98.57, 82.88]),
    ('density_error_pct', 'ptm1', '17:15-17:30', 1, [8.89, 9.00, 9.62, 10.42, 12.24, 15.60]),
    ('density_error_pct', 'ptm1', '17:15-17:30', 2, [9.02, 9.13, 9.74, 10.53, 12.35, 15.47]),
    ('density_error_pct', 'ptm1', '17:15-17:30', 3, [9.17, 9.29, 9.93, 10.71, 12.52, 15.39]),
    ('density_error_pct', 'lwr', '17:15-17:30', 1, [12.69, 12.87, 13.49, 14.45, 16.82, 21.03]),
    ('density_error_pct', 'lwr', '17:15-17:30', 2, [12.85, 13.02, 13.64, 14.59, 16.95, 20.85]),
    ('density_error_pct', 'lwr', '17:15-17:30', 3, [13.01, 13.17, 13.84, 14.77, 17.11, 20.72]),
    ('density_coverage_pct', 'ptm1', '17:15-17:30', null, [100, 100, 100, 99.98, 98.99, 85.56]),
    ('emission_error_pct', 'HC', '17:00-17:30', 1, [11.04, 14.09, 19.36, 23.67]),
    ('emission_error_pct', 'HC', '17:00-17:30', 2, [16.66, 17.96, 20.52, 23.21]),
    ('emission_error_pct', 'HC', '17:00-17:30', 3, [19.55, 20.40, 21.75, 23.20]),
    ('emission_coverage_pct', 'HC', '17:00-17:30', null, [100, 100, 100, 99.88]),
    ('corrected_error_pct', 'HC', null, 1, [null, 10.34, 12.34, 13.47]),
    ('corrected_error_pct', 'HC', null, 2, [null, 12.21, 13.65, 14.32]),
    ('corrected_error_pct', 'HC', null, 3, [null, 13.52, 14.31, 14.39]),
    ('uncorrected_error_pct', 'HC', null, 1, [null, 11.24, 15.60, 19.77]),
    ('uncorrected_error_pct', 'HC', null, 2, [null, 17.57, 19.77, 22.17]),
    ('uncorrected_error_pct', 'HC', null, 3, [null, 21.89, 23.17, 24.22])
),

single (measure, subject, period, sampling_period_s, penetration, figure) as (
    values
    ('calibration_si', 'a', null, null, null, 287.25 * 0.3048 * 0.3048),
    ('calibration_si', 'b', null, null, null, 137 * 0.3048 * 0.3048),
    ('calibration_si', 'rho_jam', null, null, null, 0.218 / 0.3048),
    ('correction_slope', 'HC', '17:00-17:30', 1, 0.5, 1.08),
    ('correction_slope', 'HC', '17:00-17:30', 3, 0.5, 1.51),
    ('correction_intercept_mg_per_s', 'HC', '17:00-17:30', 1, 0.5, 23.02),
    ('correction_intercept_mg_per_s', 'HC', '17:00-17:30', 3, 0.5, -41.92)
),

together as (
    select * from single
    union all
    select
        measure,
        subject,
        null as period,
        unnest([1, 2, 3]) as sampling_period_s,
        null as penetration,
        unnest(figures) as figure
    from by_period
    union all
    select
        measure,
        subject,
        period,
        sampling_period_s,
        unnest([1, 0.5, 0.2, 0.1, 0.05, 0.02]) as penetration,
        unnest(figures) as figure
    from by_penetration
)

select
    measure,
    subject,
    period,
    sampling_period_s::double as sampling_period_s,
    penetration::double as penetration,
    figure::double as paper_value
from together
where figure is not null
