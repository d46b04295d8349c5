"""`build`: brings the results up to date."""

from typing import Any

import duckdb

from probewave._days.shedding import KEEP_POINTS
from probewave._days.updating import rebuild_days
from probewave._engines.duckdb.engine import in_duckdb
from probewave._errors import ProbewaveError
from probewave._options import settings
from probewave._options.request import Request, accept_only
from probewave._progress import Progress, silent
from probewave._store.database import DEFAULT_DB, PathLike, bound, is_daily, quote, stored_with
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged


def build(
    db: PathLike = DEFAULT_DB,
    *,
    site: str | None = None,
    refit: bool = False,
    keep_points: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Brings the results up to date. Settings not given keep the values that they last had.

    In a daily database, `refit` estimates every day again, each with all the days now before it,
    and `keep_points` sheds the points of older days.
    """
    request = Request.of(options)
    accept_only(options, settings.OPTIONS, "build")
    kept_days = KEEP_POINTS.read(keep_points)
    with in_duckdb(db, progress, request.running.get("memory_limit"), must_exist=True) as engine:
        con = engine.con
        if site is not None:
            _rename_site(con, site)
        if is_daily(con):
            summary = rebuild_days(engine, db, request, refit, kept_days, progress)
        elif kept_days is not None:
            raise ProbewaveError(f"--keep-points: {db} was not made by `estimate --daily`.")
        else:
            built = engine.build(request.settings)
            summary = study.summarize(con, db, [] if built else ["Nothing had changed."], [])
    return logged(summary)


def _rename_site(con: duckdb.DuckDBPyConnection, site: str) -> None:
    sites = [name for (name,) in con.execute("select distinct site from recordings").fetchall()]
    if len(sites) > 1 or not site.strip():
        raise ProbewaveError(
            "With build, --site gives a new name to a database's only site. "
            "To move some recordings to a site, load their files again with --site and --replace."
        )
    for old in sites:
        if is_daily(con):
            con.execute(bound("days/rename_site", old=old, new=site)).fetchall()
        # A model file's site is the one that it was learned on.
        for table in set(stored_with(con, "site")) - {"internal.imported_models"}:
            change = f"site = {quote(site)} where site = {quote(old)}"
            con.execute(f"update {table} set {change}").fetchall()
