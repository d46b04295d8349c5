"""`--keep-points`: deletes the points of older days, and keeps their results."""

from datetime import date

import duckdb

from probewave._options.option import Option, whole_days
from probewave._presentation.text import count
from probewave._store.database import bound

KEEP_POINTS = Option("keep_points", whole_days, None, "", "")


def shed_points(con: duckdb.DuckDBPyConnection, days: int | None) -> list[str]:
    """Returns a line for the summary, if anything was shed."""
    if days is None:
        return []
    shed = set(con.execute(bound("days/shed_points", days=days, today=date.today())).fetchall())
    if not shed:
        return []
    return [
        f"Shed the points of {count(len(shed), 'day')}, up to {max(shed)[0]}. Their results stay."
    ]
