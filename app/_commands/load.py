"""`load`: adds files to a database, and builds nothing."""

from typing import Any

from probewave._engines.duckdb.engine import in_duckdb
from probewave._options.loading import LoadOptions
from probewave._options.request import Request, accept_only
from probewave._progress import Progress, silent
from probewave._store import building
from probewave._store.database import DEFAULT_DB, PathLike
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged


def load(
    files: Any,
    db: PathLike = DEFAULT_DB,
    *,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Adds trajectories to the database, skipping files that it has. `build` brings in results."""
    request = Request.of(options)
    accept_only(options, LoadOptions.names(), "load")
    with in_duckdb(db, progress, request.running.get("memory_limit")) as engine:
        report = engine.load(files, request.reading)
        building.build_loaded_views(engine.con)
    return logged(study.after_load(db, report.text(), report.warnings))
