"""Stores vendors' segment speeds, and the table that places their segments."""

from collections import defaultdict
from dataclasses import astuple, replace
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import insert_rows
from probewave._store.days import Days
from probewave._store.held_files import Holdings, forget_files
from probewave.loaders.files.source import Source
from probewave.loaders.segments import chaining, finding
from probewave.loaders.segments.table import Segment, read_segments

from .report import LoadReport, first_few, grouped
from .segment_days import deal_to_days
from .segment_files import SegmentFile
from .workspace import workspace

_OF_READINGS = (
    *("columns", "encoding", "decimal", "date_format", "time_zone", "false_utc", "sheet"),
    "replace",
)


def store_segments(
    con: duckdb.DuckDBPyConnection,
    files: list[Any],
    segments: Any,
    reading: LoadOptions,
    report: LoadReport,
    days: Days,
) -> list[Any]:
    """Stores those of the files that hold segment speeds, and returns the others."""
    found = finding.sort_files(files, reading.for_readers())
    if segments is not None or found.readings or found.tables:
        _store(con, found, segments, reading, report, days)
    chained = "select distinct site from internal.segments where from_x_m is not null"
    roads = con.execute(chained).fetchall()
    if found.others and roads and reading.site in (None, *(site for (site,) in roads)):
        report.notices.append(
            "Probes that join a road of segments must have its positions: metres along travel, as "
            "in the view `segments`. Otherwise give them a --site of their own."
        )
    return found.others


def _store(
    con: duckdb.DuckDBPyConnection,
    found: finding.Sorted,
    segments: Any,
    reading: LoadOptions,
    report: LoadReport,
    days: Days,
) -> None:
    options = reading.for_readers()
    with workspace(con) as cursor:
        named = [] if segments is None else finding.named_tables(segments, options)
        tables = named or found.tables or finding.tables_beside(found.readings)
        table = _update_table(con, tables, reading, report)
        if not table:
            raise ProbewaveError(
                f"{found.readings[0].name}: holds speeds by segment, which need the vendor's table "
                "of segments. Give it with --segments, such as --segments TMC_Identification.csv."
            )
        if file_ids := _store_files(cursor, found.readings, table, reading, report, days):
            deal_to_days(cursor, file_ids, table, reading.location, report, days)
    report.warnings += first_few(
        [
            f"Passed over {source.name}: it holds no segment speeds. If it holds probes, name it."
            for source in found.strays
        ]
    )


def _update_table(
    con: duckdb.DuckDBPyConnection, tables: list[Source], reading: LoadOptions, report: LoadReport
) -> list[Segment]:
    """Adds the tables' rows to those that the database remembers, and returns them all."""
    rows = con.execute("from internal.segments order by code, active_from_ms").fetchall()
    held = [Segment(*row) for row in rows]
    given = [segment for table in tables for segment in read_segments(table, reading.for_readers())]
    merged = chaining.merged(held, given)
    if set(merged) == set(held):
        return held
    placed = chaining.place(merged, reading.site)
    con.execute("delete from internal.segments").fetchall()
    insert_rows(con, "internal.segments", [astuple(segment) for segment in placed])
    roads = {segment.site for segment in placed if segment.from_x_m is not None}
    report.lines.append(
        f"The database now knows {count(len({s.code for s in placed}), 'segment')}, "
        f"chained into {count(len(roads), 'road')}."
    )
    if not set(placed).issuperset(held):
        report.notices.append(
            "Some segments have changed. Readings that are loaded already keep their old places "
            "until their files are given again with --replace."
        )
    gaps = "its numbers skip segments, and with no coordinates those are left out of its length."
    report.warnings += grouped([(site, gaps) for site in chaining.unmeasured_gaps(placed)])
    return placed


def _store_files(
    con: duckdb.DuckDBPyConnection,
    sources: list[Source],
    table: list[Segment],
    given: LoadOptions,
    report: LoadReport,
    days: Days,
) -> list[int]:
    """Reads the files that are new, or all with --replace. Returns the IDs of new and held."""
    # The other options change no reading, so a file that is held need not be read again for them.
    reading = LoadOptions(**{name: getattr(given, name) for name in _OF_READINGS})
    if any(segment.time_zone == given.time_zone for segment in table):
        # A later command is given the table's zone by the database, and reads just the same.
        reading = replace(reading, time_zone=None)
    holdings = Holdings(con, reading)
    names: dict[str, str] = {}
    file_ids, lines, skipped = [], list[str](), []
    findings = defaultdict(list)
    for source in sources:
        checksum = source.checksum()
        if checksum in names:
            skipped.append((source.name, f"is a copy of {names[checksum]}, so skipped."))
        elif not reading.replace and (held := holdings.same(source, checksum)):
            skipped.append((source.name, "is already loaded, so skipped."))
            report.recording_ids += held.recording_ids
            file_ids.append(held.file_id)
        else:
            if earlier := holdings.earlier(source, checksum):
                forget_files(con, earlier)
            file = SegmentFile(con, source, table, reading, days)
            file_ids.append(file.store(checksum, lines))
            for kind, text in file.findings:
                findings[kind].append((source.name, text))
        names.setdefault(checksum, source.name)
    report.lines += grouped(skipped) + first_few(lines)
    report.notices += grouped(findings["notice"])
    report.warnings += grouped(findings["warning"])
    return file_ids
