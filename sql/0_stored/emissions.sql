-- Driving at full rate from the model file that a recording was estimated with.

create table if not exists internal.imported_cycles (
    recording_id integer,
    -- A second apart. NULL parts one vehicle's run from the next.
    speeds_mps float[]
);
