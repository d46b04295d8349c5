-- What detectors measured, on each recording's own clock and positions.

-- Flow over all lanes from t_ms until until_ms.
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
