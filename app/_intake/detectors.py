"""Reads a detector's flows, and places them on the probes' own clock and positions."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from probewave._errors import ProbewaveError
from probewave._options.detectors import DetectorOptions
from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import fetch, first_line
from probewave._store.days import Days
from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.auxiliary import AuxiliaryTable
from probewave.sql.catalog import ROOT

from .report import LoadReport, first_few

_FLOW_UNITS = {
    **dict.fromkeys(("vps", "vehs", "vehpers"), 1.0),
    **dict.fromkeys(("vehmin", "vehpermin"), 1 / 60),
    **dict.fromkeys(("vph", "vehh", "vehhr", "vehperh", "vehperhour"), 1 / 3600),
}
# The names of each role. Only the first may go without a unit, and is then in SI.
_NAMES = {
    "t": ("t", "time", "timestamp", "datetime", "tstart", "unixtime"),
    "x": ("x", "position", "pos", "xstart", "postmile", "milepost"),
    "q": ("q", "flow"),
}
_IMPLIED = {"t": 1000.0, "unixtime": 1000.0, "x": 1.0, "postmile": 1609.344, "milepost": 1609.344}
_EXAMPLES = {"t": "t or time_s", "x": "x or position_km", "q": "q or flow_vph"}


class _Column(NamedTuple):
    name: str
    # In milliseconds, metres or vehicles a second; None for dates and times.
    size: float | None


def _unit(table: AuxiliaryTable, name: str, role: str) -> _Column | None:
    """The column if its name fits the role. A name that leaves the unit open is refused."""
    base, unit = units.split(name, role)
    size = units.size(role, unit) if unit else _IMPLIED.get(base)
    if role == "q":
        base = "flow" if base.startswith("flow") else base[:1]
        suffix = units.plain(name).removeprefix(base)
        size = 1.0 if units.plain(name) == "q" else _FLOW_UNITS.get(suffix)
        if suffix and size is None:
            return None
    if base not in _NAMES[role]:
        return None
    if role == "t" and table.is_clock(name):
        return _Column(name, None)
    if size is None or unit == "excel":
        raise table.source.error(
            f"the column {shown(name)} states no unit. Rename it, such as {_EXAMPLES[role]}; "
            "t, x and q are taken as s, m and vehicles/s."
        )
    return _Column(name, size)


def _column(table: AuxiliaryTable, role: str) -> _Column:
    found = [column for name in table.names if (column := _unit(table, name, role))]
    if len(found) != 1:
        raise table.source.error(
            f"a detector file needs one column named like {_EXAMPLES[role]}. Found: "
            f"{shown(', '.join(table.names), 300)}. It takes time, position and flow of all lanes."
        )
    return found[0]


def _read(table: AuxiliaryTable, zone: str) -> tuple[pa.Table, dict[str, Any]]:
    t, x, q = (_column(table, role) for role in "txq")
    kinds = {t.name: "number" if t.size else "clock", x.name: "number", q.name: "number"}
    names = ["t", "x", "q"]
    if recording := table.find("recording"):
        kinds[recording] = "text"
        names.append("recording")
    rows = table.read(kinds, zone).rename_columns([*names, "row_no"])
    if not recording:
        rows = rows.append_column("recording", pa.nulls(len(rows), pa.string()))
    return rows, {
        "clock": t.size is None,
        "t_size": t.size or 1,
        "x_size": x.size,
        "q_size": q.size,
    }


def store_detectors(
    con: duckdb.DuckDBPyConnection,
    options: DetectorOptions,
    reading: LoadOptions,
    report: LoadReport,
    days: Days | None,
) -> None:
    """Stores the readings, after the probes: for the report's recordings, or on their `days`."""
    for given in options.sources:
        report.notices.append(_store_readings(con, given, reading, report.recording_ids))


def _store_readings(
    con: duckdb.DuckDBPyConnection, given: Any, options: LoadOptions, recording_ids: list[int]
) -> str:
    """Stores the readings for each of the recordings, and returns a line for the summary."""
    try:
        table = AuxiliaryTable(given, options.for_readers())
        rows, sizes = _read(table, options.time_zone or "UTC")
        return _store(con, table, rows, sizes | {"ids": recording_ids})
    except InputError as error:
        raise ProbewaveError(str(error)) from None


def _store(
    con: duckdb.DuckDBPyConnection, table: AuxiliaryTable, rows: pa.Table, given: Mapping[str, Any]
) -> str:
    query = (ROOT / "queries" / "detector_readings.sql").read_text(encoding="utf-8")
    con.register("detector_rows", rows)
    try:
        con.execute(f"insert into internal.detector_readings by name {query}", given).fetchall()
    except duckdb.InvalidInputException as error:
        raise table.source.error(first_line(error).split("Error: ", 1)[-1]) from None
    finally:
        con.unregister("detector_rows")
    empty = len(rows) - len(rows.select(["t", "x", "q"]).drop_null())
    [stored] = fetch(
        con,
        "select count(distinct abs(x_m)) as places from internal.detector_readings "
        "where recording_id in (select unnest(?))",
        given["ids"],
    )
    skipped = f"; left out {empty:,} with an empty cell" if empty else ""
    places = count(stored["places"], "place")
    return f"{table.source.name}: {count(len(rows), 'reading')} at {places}{skipped}."


def check_detectors(
    con: duckdb.DuckDBPyConnection, options: DetectorOptions, ids: list[int]
) -> list[str]:
    """Warnings about the detectors of these recordings, once they are estimated."""
    if not options.sources:
        return []
    rows = fetch(
        con,
        "select * from internal.estimate_facts inner join internal.recordings "
        "using (recording_id) inner join bin_layout using (recording) "
        "where recording_id in ? order by points desc",
        ids,
    )
    missed = [row for row in rows if not row["detectors"]]
    if missed and len(missed) == len(rows):
        row = missed[0]
        low, high = sorted(row["direction"] * row[end] for end in ("from_x_m", "to_x_m"))
        raise ProbewaveError(
            f"--detector: no reading with any flow falls on the bins, which cover {low:.6g} to "
            f"{high:.6g} m and {row['from_time_s']:.12g} to {row['to_time_s']:.12g} s of "
            f"{row['recording']}. Give it the probes' positions and clock."
        )
    return first_few(
        [f"{row['recording']}: no detector reading falls on its bins." for row in missed]
    )
