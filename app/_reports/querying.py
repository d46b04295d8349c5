"""Runs a report's queries on a read-only snapshot of the database."""

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from probewave._errors import ProbewaveError
from probewave._presentation.units import Units
from probewave._store import confined
from probewave._store.database import require_built
from probewave._store.format_1 import mean_speeds_sql

from . import contents, wording
from .definition import NOW, Query, Report
from .parameters import spelt
from .provenance import Provenance

# Types that Arrow, Parquet or a sheet would refuse or garble. They are passed on as text.
_UNPORTABLE = re.compile(r"\b(INTERVAL|UNION|BIT|BIGNUM|VARIANT|GEOMETRY|TIME WITH TIME ZONE)\b")


@dataclass(frozen=True)
class Section:
    query: Query
    table: pa.Table


@dataclass(frozen=True)
class Result:
    """All that a format needs. `made` is in the report's time zone."""

    report: Report
    db: Path
    made: datetime
    values: Mapping[str, Any]
    sections: Sequence[Section]
    provenance: Provenance
    notices: Sequence[str]

    def facts(self) -> list[tuple[str, str]]:
        """What the report was made from, for its heading."""
        return [
            ("Made", f"{self.made:%Y-%m-%d %H:%M %Z}"),
            ("Database", self.db.name),
            *((name, spelt(value)) for name, value in self.values.items() if value is not None),
        ]

    def shown(self) -> list[Section]:
        """The sections that have rows, or something to say about having none."""
        return [part for part in self.sections if part.table.num_rows or part.query.empty]

    def filled(self, prose: str) -> str:
        """The report's own words, with each $parameter's value in its place."""
        names = {f"${name}": spelt(value) for name, value in self.values.items()}
        # A backtick in a value must not open or close a span of code.
        return re.sub(r"\$\w+", lambda m: names.get(m[0], m[0]).replace("`", "'"), prose)


def query_report(
    report: Report,
    db: Path,
    values: Mapping[str, Any],
    made: datetime,
    timeout_s: float,
    notices: Sequence[str] = (),
) -> Result:
    with confined.connect(db, made.tzinfo) as con:
        if reason := contents.unfit(report.kinds, contents.kind_of(con)):
            raise ProbewaveError(reason)
        provenance = Provenance.read(con)
        provenance.check_names(values)
        units = _units(con, report, values)
        with _time_limit(con, timeout_s):
            sections = list(_sections(con, report, {NOW: made, **values}, units))
    report = wording.relabelled(report, units) if units else report
    return Result(report, db, made, values, sections, provenance, [*provenance.notices(), *notices])


def _units(
    con: duckdb.DuckDBPyConnection, report: Report, values: Mapping[str, Any]
) -> Units | None:
    """Those to convert to. A report with no parameter of that type is shown as it is written."""
    for name, parameter in report.parameters.items():
        if parameter.kind == "units":
            chosen = values[name]
            return Units(chosen == "us") if chosen else Units.usual_in(contents.time_zone(con))
    return None


def _sections(
    con: duckdb.DuckDBPyConnection, report: Report, values: Mapping[str, Any], units: Units | None
) -> Iterator[Section]:
    held, tables = contents.relations(con), set[str]()
    text = "\n".join(query.sql for query in report.queries).lower()
    if "clock_time" in text:
        contents.add_clock_time(con)
    if "mean_speeds" in text and "mean_speeds" not in held and "estimated_bins" in held:
        con.execute(f"create temp view mean_speeds as {mean_speeds_sql()}").fetchall()
        held.add("mean_speeds")
    for query in report.queries:
        if not set(query.needs) <= held | tables:
            continue
        table = _run(con, query, values, (query.table or "").lower() in tables)
        if query.table:
            tables.add(query.table.lower())
            continue
        if query.show == "text":
            table = wording.with_sentences(table, units or Units())
        query = replace(query, roles=_chosen_roles(query, table))
        yield Section(*wording.converted(query, table, units)) if units else Section(query, table)


def _chosen_roles(query: Query, table: pa.Table) -> dict[str, str]:
    """Of `a|b`, the first column that lacks no value, or else the last."""
    choices = {role: names.split("|") for role, names in query.roles.items()}
    return {
        role: next((name for name in names if not table[name].null_count), names[-1])
        for role, names in choices.items()
    }


@contextmanager
def _time_limit(con: duckdb.DuckDBPyConnection, seconds: float) -> Iterator[None]:
    """A query that never ends must not hold up the other reports."""
    done, late = threading.Event(), threading.Event()

    def watch() -> None:
        wait = min(seconds, threading.TIMEOUT_MAX)
        while not done.wait(wait):  # again and again, as one between two queries is lost
            late.set()
            con.interrupt()
            wait = 0.05

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except duckdb.InterruptException:
        if not late.is_set():
            raise KeyboardInterrupt from None
        raise ProbewaveError(
            f"stopped after {seconds:g} s. Narrow its queries, or raise --timeout."
        ) from None
    finally:
        done.set()
        watcher.join()


def _run(
    con: duckdb.DuckDBPyConnection, query: Query, values: Mapping[str, Any], adds: bool
) -> pa.Table:
    """`adds` says that its @table is there already, and gets more rows."""
    bound = {name: values[name] for name in query.parameters}
    where = f"in '{query.title or query.table}': " if query.title or query.table else ""
    try:
        table = _execute(con, query, bound, adds)
    except duckdb.InterruptException:
        raise
    except duckdb.PermissionException:
        raise ProbewaveError(
            f"{where}a report reads only the database. Copy other data into it with "
            "`probewave sql --write`."
        ) from None
    except duckdb.Error as error:
        if "Table with name" in str(error):
            require_built(con)
        raise ProbewaveError(where + " ".join(str(error).split("\n\n")[0].split())) from None
    if not query.table:
        _check_columns(query, table.column_names, where)
    return table


def _execute(
    con: duckdb.DuckDBPyConnection, query: Query, bound: dict[str, Any], adds: bool
) -> pa.Table:
    def attempt() -> pa.Table:
        if query.table:
            start = 'insert into temp."{}" by name' if adds else 'create temp table "{}" as'
            con.execute(f"{start.format(query.table)}\n{query.sql}", bound).fetchall()
            return pa.table({})
        return _portable(con.sql(query.sql, params=bound))

    try:
        return attempt()
    except duckdb.CatalogException as error:
        # The UDFs take seconds to import, and few reports call one.
        from probewave.udfs import registry

        if not any(f"name {name} does not" in str(error).lower() for name in registry.udfs()):
            raise
        registry.register(con)
        return attempt()


def _portable(rows: duckdb.DuckDBPyRelation) -> pa.Table:
    casts = ["::varchar" if _UNPORTABLE.search(str(kind)) else "" for kind in rows.types]
    if not any(casts):
        return rows.to_arrow_table()
    columns = ", ".join(f"#{place}{cast}" for place, cast in enumerate(casts, 1))
    return rows.project(columns).to_arrow_table().rename_columns(rows.columns)


def _check_columns(query: Query, columns: list[str], where: str) -> None:
    if twice := [name for name in columns if columns.count(name) > 1]:
        raise ProbewaveError(f"{where}two columns are named {twice[0]}. Rename one with AS.")
    drawn = [name for names in query.roles.values() for name in names.split("|")]
    for name in (*drawn, *query.pivot.values(), *[wording.SENTENCE] * (query.show == "text")):
        if name not in columns:
            raise ProbewaveError(
                f"{where}the header names the column {name}, but the query gives "
                f"{', '.join(columns)}. Change one or the other."
            )
