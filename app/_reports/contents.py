"""What a database holds, and what reports may count on whichever release made it."""

from pathlib import Path

import duckdb

from probewave._store.database import fetch, has_table, is_daily, open_read_only
from probewave.sql.queries import query

# The kinds of database that @for may name: what each holds, and how one is made.
KINDS = {
    "recordings": ("separate recordings", "`probewave run`, or `estimate` without --daily"),
    "days": ("whole days of a road", "`probewave estimate --daily`"),
    "segments": (
        "a vendor's segments that are not joined into a road",
        "`probewave estimate --daily` on segment speeds",
    ),
}
_NO_CLOCKS = (
    "select 0 as recording_id, 0 as offset_ms, 0 as change_ms, 0 as later_offset_ms where false"
)


def kind_of(con: duckdb.DuckDBPyConnection) -> str:
    if not is_daily(con):
        return "recordings"
    unjoined = not fetch(con, "from internal.days limit 1") and fetch(
        con, "from internal.segment_readings limit 1"
    )
    return "segments" if unjoined else "days"


def kind_at(db: Path) -> str:
    with open_read_only(db) as con:
        return kind_of(con)


def unfit(wanted: tuple[str, ...], kind: str) -> str:
    """Why a report for these kinds of database does not apply to that one. Empty if it does."""
    if not wanted or kind in wanted:
        return ""
    holds, command = KINDS[wanted[0]]
    return (
        f"it is for {holds}, and this database holds {KINDS[kind][0]}. "
        f"Make such a database with {command}."
    )


def relations(con: duckdb.DuckDBPyConnection) -> set[str]:
    """The tables, views and table macros."""
    return {row["name"] for row in fetch(con, query("dashboard/relations"))}


def time_zone(con: duckdb.DuckDBPyConnection) -> str | None:
    """That of the data, if it is known."""
    if not has_table(con, "internal.local_clocks"):
        return None
    rows = fetch(con, "select time_zone from internal.local_clocks order by recording_id limit 1")
    return rows[0]["time_zone"] if rows else None


def add_clock_time(con: duckdb.DuckDBPyConnection) -> None:
    """Gives the session `clock_time(recording, t_s)`. The file is not written."""
    known = "from internal.local_clocks" if has_table(con, "internal.local_clocks") else _NO_CLOCKS
    con.execute(
        f"create temp table report_clocks as with known as ({known})\n{query('reports/clocks')};"
        f"create temp macro clock_time(of_recording, of_seconds) as ({query('reports/clock_time')})"
    ).fetchall()
