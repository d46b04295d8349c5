"""`validate`: hides measurements in turn, predicts them, and keeps the errors."""

from probewave._days.estimating import estimate_days
from probewave._days.workspaces import each_recording
from probewave._engines.duckdb.engine import in_duckdb
from probewave._errors import ProbewaveError
from probewave._progress import Progress, silent
from probewave._store.database import DEFAULT_DB, PathLike, bound, fetch, is_daily
from probewave._store.days import Days
from probewave._summaries.summary import Summary, logged
from probewave._summaries.validate import summarize
from probewave.udfs import registry

# One of each day of the week. Each costs about five estimates.
USUAL_DAYS = 7


def validate(
    db: PathLike = DEFAULT_DB, *, days: int = USUAL_DAYS, progress: Progress = silent
) -> Summary:
    """Fills `holdout_errors`: how far the estimate misses measurements that it is not shown.

    In a daily database it checks each road's latest `days`.
    """
    if isinstance(days, bool) or not isinstance(days, int) or days < 1:
        raise ProbewaveError(f"--days {days}: give a whole number of days, at least 1.")
    with in_duckdb(db, progress, must_exist=True) as engine:
        con = engine.con
        chosen = fetch(con, bound("estimate/to_validate", days=days))
        if not chosen:
            raise ProbewaveError(
                f"{db}: has nothing to validate. That needs a recording or day from `probewave "
                "estimate`, by fused or adaptive_smoothing, whose points have not been shed."
            )
        # A database of an earlier release gets this one's tables first.
        if is_daily(con):
            estimate_days(engine, Days(con), progress)
        else:
            engine.build({})
        registry.register(con)
        con.execute("delete from internal.holdout_sums").fetchall()
        workspaces = each_recording(con, [row["recording_id"] for row in chosen])
        for cleaner, row in zip(workspaces, chosen, strict=True):
            progress(f"Hiding and predicting {row['recording']}")
            sums = cleaner.rows_of("staging.holdout_sums")
            cleaner.run(f"insert into memory.internal.holdout_sums by name {sums}")
        summary = summarize(con, db)
    return logged(summary)
