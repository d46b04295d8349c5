-- What detectors measured, on each recording's own clock and positions.

-- What a file says of one lane, or of all, from t_ms until until_ms. Files may overlap, so read
-- internal.usable_readings instead.
create table if not exists internal.detector_readings (
    recording_id integer,
    t_ms bigint,
    until_ms bigint,
    x_m double,
    flow_vps double
);

alter table internal.detector_readings add column if not exists file_id integer;
alter table internal.detector_readings add column if not exists station varchar;
alter table internal.detector_readings add column if not exists speed_mps double;
-- The share of the time that a lane's loop is covered, from 0 to 1.
alter table internal.detector_readings add column if not exists occupancy double;
-- NULL in the copy for a second recording, so that each row of a file is counted once.
alter table internal.detector_readings add column if not exists row_no bigint;
-- NULL for all lanes together.
alter table internal.detector_readings add column if not exists lane varchar;
-- The file would have this lane even if the station had none, or no vehicle used it.
alter table internal.detector_readings add column if not exists padded boolean;
-- Why it has no values.
alter table internal.detector_readings add column if not exists problem varchar;

-- What --stations has listed. Positions are as in the file, in metres.
create table if not exists internal.stations (
    -- NULL unless the list came with --site.
    site varchar,
    station varchar,
    x_m double,
    -- Whether x_m is a US postmile.
    postmile boolean,
    lat double,
    lon double,
    road varchar,
    direction varchar,
    kind varchar
);
