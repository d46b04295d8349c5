-- The turns in which measurements are hidden. One row per fold.
-- @inline staging.holdout_folds
--
-- Each turn hides a fifth of the probes and of the stations, so it knows a little less than the
-- estimate itself did.
select
    unnest([0, 1, 2, 3, 4]) as fold,
    5 as folds
