-- The plain baseline at each hidden station: a straight line between the nearest stations that were
-- not hidden, or the nearest one at an end of the road. One row per reading and quantity.
-- @table staging.holdout_lines
with quantities as (
    select
        recording_id,
        fold,
        x_bin,
        start_bin,
        unnest(['flow', 'speed']) as quantity,
        unnest([flow_vps, speed_mps]) as amount
    from staging.holdout_readings
),

measured as (
    select
        recording_id,
        fold,
        x_bin,
        start_bin,
        quantity,
        avg(amount) as amount
    from quantities
    where amount is not null
    group by recording_id, fold, x_bin, start_bin, quantity
),

-- For each fold, the nearest stretch on either side that reported then and is of another fold.
sides as (
    select
        measured.*,
        folds.fold as hiding,
        max(case when measured.fold != folds.fold then measured.x_bin end) over (
            partition by measured.recording_id, folds.fold, measured.quantity, measured.start_bin
            order by measured.x_bin
        ) as before_bin,
        min(case when measured.fold != folds.fold then measured.x_bin end) over (
            partition by measured.recording_id, folds.fold, measured.quantity, measured.start_bin
            order by measured.x_bin desc
        ) as after_bin
    from measured
    cross join staging.holdout_folds as folds
)

select
    sides.recording_id,
    sides.x_bin,
    sides.start_bin,
    sides.quantity,
    coalesce(
        upstream.amount
        + (downstream.amount - upstream.amount)
        * (sides.x_bin - sides.before_bin) / (sides.after_bin - sides.before_bin),
        upstream.amount,
        downstream.amount
    ) as baseline
from sides
left join measured as upstream
    on
        sides.recording_id = upstream.recording_id
        and sides.quantity = upstream.quantity
        and sides.start_bin = upstream.start_bin
        and sides.before_bin = upstream.x_bin
left join measured as downstream
    on
        sides.recording_id = downstream.recording_id
        and sides.quantity = downstream.quantity
        and sides.start_bin = downstream.start_bin
        and sides.after_bin = downstream.x_bin
where sides.fold = sides.hiding
