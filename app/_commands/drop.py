"""`drop`: removes recordings, by name or by date."""

import re
from collections.abc import Iterable
from datetime import date

import duckdb

from probewave._days.estimating import estimate_days
from probewave._engines.duckdb.engine import in_duckdb
from probewave._errors import ProbewaveError
from probewave._intake.report import LoadReport
from probewave._progress import Progress, silent
from probewave._store import building, local_clocks
from probewave._store.database import DEFAULT_DB, PathLike, bound, fetch, is_daily
from probewave._store.days import Days
from probewave._store.held_files import drop_recordings
from probewave._summaries import daily, study
from probewave._summaries.summary import Summary, logged
from probewave.loaders.errors import shown

_DATE = r"(\d{4}-\d\d-\d\d)"
_DATES = re.compile(rf"{_DATE}|{_DATE}?\s*(?:\.\.|/|:)\s*{_DATE}?")
_NAMED = 6  # recordings that one line can list


def drop(
    recordings: str | date | Iterable[str | date],
    db: PathLike = DEFAULT_DB,
    *,
    site: str | None = None,
    progress: Progress = silent,
) -> Summary:
    """Removes recordings, and brings the results up to date. Other days stay as they are.

    Each is a name, a local date, or a range of dates with both ends included, such as
    `2026-03-02..2026-03-06`; an end may be left open. `site` keeps dates to one road.
    """
    wanted = [recordings] if isinstance(recordings, str | date) else recordings
    with in_duckdb(db, progress, must_exist=True) as engine:
        con = engine.con
        names = drop_recordings(con, _names(con, map(str, wanted), site))
        listed = names if len(names) <= _NAMED else [f"{len(names)} recordings, from {names[0]}"]
        said = [f"Dropped {', '.join(listed)}."]
        if is_daily(con):
            estimated = estimate_days(engine, Days(con), progress)
            summary = daily.summarize(con, db, LoadReport(said), estimated)
        else:
            building.build_models(con, {}, progress, strict=False)
            summary = study.summarize(con, db, said, [])
    return logged(summary)


def _names(con: duckdb.DuckDBPyConnection, wanted: Iterable[str], site: str | None) -> list[str]:
    """The recordings meant. What is neither a name nor dates is left for the refusal of names."""
    local_clocks.add_missing(con)
    held = fetch(con, bound("days/dated_recordings"))
    dated = [row for row in held if row["date"] and site in (None, row["site"])]
    names = []
    for text in wanted:
        dates = _DATES.fullmatch(text.strip())
        if not dates or not any(dates.groups()) or any(row["recording"] == text for row in held):
            names.append(text)
            continue
        first, last = _range(text, dates)
        found = [row["recording"] for row in dated if first <= row["date"] <= last]
        if not found:
            days = sorted(row["date"] for row in dated)
            holds = f"days from {days[0]} to {days[-1]}" if days else "no dates"
            where = f" of the site {shown(site)}" if site else ""
            raise ProbewaveError(f"Nothing to drop on {text}: the database holds {holds}{where}.")
        names += found
    return names


def _range(text: str, dates: re.Match[str]) -> tuple[date, date]:
    ends = (dates[1] or dates[2] or str(date.min), dates[1] or dates[3] or str(date.max))
    try:
        first, last = map(date.fromisoformat, ends)
    except ValueError:
        raise ProbewaveError(
            f"{text}: no such date. Give year, month and day: 2026-03-02."
        ) from None
    if first > last:
        raise ProbewaveError(f"{text}: ends before it begins. Give the earlier date first.")
    return first, last
