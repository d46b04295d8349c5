"""`run`: from files to every table of the study."""

from typing import Any

from probewave._engines.choice import chosen_engine
from probewave._options.request import Request
from probewave._progress import Progress, silent
from probewave._store.database import PathLike
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged


def run(
    files: Any,
    db: PathLike | None = None,
    *,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Loads trajectories and builds every table. On failure the database is left as it was.

    `files` is a path, folder or glob, a pandas, Polars or Arrow table, or a list of these. The
    options are those of `probewave run`, with underscores: `bin_length="200ft"`. Printing the
    result shows the command's summary; warnings also go to the logger `probewave`.
    """
    request = Request.of(options)
    with chosen_engine(db, request, progress) as (engine, target):
        report = engine.load(files, request.reading)
        engine.build(request.settings)
        summary = study.summarize(
            engine.con, target, report.text(list_recordings=False), report.warnings
        )
    return logged(summary)
