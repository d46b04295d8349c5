-- What `validate` found.

-- Sums over the measurements that were hidden and predicted. One row per recording and quantity.
create table if not exists internal.holdout_sums (
    recording_id integer,
    quantity varchar,
    compared bigint,
    inside bigint,
    measured double,
    missed double,
    -- The same two sums for the plain baseline, over those measurements that it can predict.
    baseline_measured double,
    baseline_missed double
);
