-- Driving at full rate from the model file that a recording was estimated with.

create table if not exists internal.imported_cycles (
    recording_id integer,
    cycle integer,
    -- A second apart. NULL marks a gap.
    speeds_mps double[]
);
