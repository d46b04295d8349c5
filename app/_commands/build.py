"""`build`: brings the results up to date."""

from typing import Any

import duckdb

from probewave._engines.duckdb.engine import in_duckdb
from probewave._errors import ProbewaveError
from probewave._options import settings
from probewave._options.request import Request, accept_only
from probewave._progress import Progress, silent
from probewave._store.database import DEFAULT_DB, PathLike
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged


def build(
    db: PathLike = DEFAULT_DB,
    *,
    site: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Brings the results up to date. Settings not given keep the values that they last had."""
    request = Request.of(options)
    accept_only(options, settings.OPTIONS, "build")
    with in_duckdb(db, progress, request.running.get("memory_limit"), must_exist=True) as engine:
        if site is not None:
            _rename_site(engine.con, site)
        built = engine.build(request.settings)
        summary = study.summarize(engine.con, db, [] if built else ["Nothing had changed."], [])
    return logged(summary)


def _rename_site(con: duckdb.DuckDBPyConnection, site: str) -> None:
    sites = [name for (name,) in con.execute("select distinct site from recordings").fetchall()]
    if len(sites) > 1 or not site.strip():
        raise ProbewaveError(
            "With build, --site gives a new name to a database's only site. "
            "To move some recordings to a site, load their files again with --site and --replace."
        )
    con.execute("update internal.recordings set site = ?", [site]).fetchall()
