-- What `estimate` writes beside the probes: its choices and the scales of density.

-- One row per recording that `estimate` was given.
create table if not exists internal.estimate_choices (
    recording_id integer,
    estimator varchar,
    -- Known share of the vehicles that are probes, or NULL.
    penetration double,
    -- Known time between one vehicle's anonymous reports, or NULL.
    report_period_ms bigint
);

-- The four tables below hold the model file that a recording was estimated with.
create table if not exists internal.imported_models (
    recording_id integer,
    -- The site that the model was learned on.
    site varchar,
    simulated boolean,
    -- Length of the stretch that the corrections' intercepts are for.
    stretch_m double,
    -- The fields of fused_fit's result.
    kernel double[],
    density_vpm double[],
    uncertainty double[],
    dispersion double[],
    drift double[],
    slowest_mps double,
    mean_mps double,
    fastest_mps double
);

create table if not exists internal.imported_calibration (
    recording_id integer,
    truth varchar,
    a double,
    b double,
    rho_jam double
);

create table if not exists internal.imported_corrections (
    recording_id integer,
    model varchar,
    pollutant varchar,
    truth varchar,
    sampling_period_s double,
    penetration double,
    intercept double,
    slope double
);

-- A vehicle's true emission rate over the rate that its reports give, on average.
create table if not exists internal.imported_rate_factors (
    recording_id integer,
    model varchar,
    pollutant varchar,
    sampling_period_s double,
    factor double
);
