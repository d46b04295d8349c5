"""Takes in detector files: reads them, places their rows on the road and the clock, stores them."""

import json
from dataclasses import astuple

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.detectors import DetectorOptions
from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import bound, insert_rows, literal
from probewave._store.days import Days
from probewave._store.held_files import HeldFile, forget_files, held_files
from probewave._store.ids import new_ids
from probewave.loaders.detectors import formats, roles
from probewave.loaders.detectors.reading import DetectorReadOptions
from probewave.loaders.detectors.stations import PLACE_ROLES, read_stations
from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.files.finding import find_sources
from probewave.loaders.files.source import Source
from probewave.loaders.tables.arrays import register

from .detector_batch import Batch, DetectorFile
from .detector_places import place_rows
from .detector_review import check_detectors
from .detector_storing import store_rows
from .detector_times import time_rows
from .report import LoadReport, first_few, grouped

__all__ = ["check_detectors", "store_detectors"]


def store_detectors(
    con: duckdb.DuckDBPyConnection,
    options: DetectorOptions,
    reading: LoadOptions,
    report: LoadReport,
    days: Days | None,
) -> None:
    """Stores the readings, after the probes: for the report's recordings, or on their `days`."""
    if days is None:
        unused = con.execute(bound("detectors/forget", ids=report.recording_ids)).fetchall()
        if unused:
            forget_files(con, [file for file in held_files(con) if (file.file_id,) in unused])
    if not options.sources and not options.stations:
        return
    try:
        with con.cursor() as cursor:
            _take_in(Batch(cursor, options, reading, days, report.recording_ids), report)
    except InputError as error:
        raise ProbewaveError(str(error)) from None


def _take_in(batch: Batch, report: LoadReport) -> None:
    given = batch.options
    options = DetectorReadOptions(
        batch.loading.for_readers(),
        roles.parse_columns(given.columns),
        given.date,
        given.interval,
        lambda: batch.probed_stretch,
    )
    lists = find_sources(list(given.stations)) if given.stations else []
    for source in lists:
        report.lines.append(_store_stations(batch, source, options))
    if given.sources:
        # A folder of readings may hold the list of stations too.
        paths = {source.path for source in lists if source.path}
        found = [
            s for s in find_sources(list(given.sources)) if not s.found_in or s.path not in paths
        ]
        _stage(batch, _not_held(batch, found, report), options, report)
    if batch.files:
        _require_columns(batch, options)
        place_rows(batch)
        time_rows(batch)
        store_rows(batch, report)


def _store_stations(batch: Batch, source: Source, options: DetectorReadOptions) -> str:
    listed, site = read_stations(batch.con, source, options), batch.loading.site
    batch.run(
        f"delete from internal.stations where site is not distinct from {literal(site)} "
        f"and station in (select unnest({literal([place.station for place in listed])}))"
    )
    insert_rows(batch.con, "internal.stations", [(site, *astuple(place)) for place in listed])
    return f"{source.name}: {count(len(listed), 'station')} listed."


def _not_held(batch: Batch, sources: list[Source], report: LoadReport) -> dict[str, Source]:
    """The new files by their checksums. A file that has grown is new, and its rows stand."""
    held = [
        file
        for file in (held_files(batch.con) if batch.site else ())
        if json.loads(file.options).get("site") == batch.site
    ]
    new: dict[str, Source] = {}
    going: dict[int, HeldFile] = {}
    skipped = []
    for source in sources:
        checksum = source.checksum()
        same = [file for file in held if file.sha256 == checksum]
        if checksum in new:
            skipped.append((source.name, f"is a copy of {new[checksum].name}, so skipped."))
        elif batch.loading.replace:
            earlier = same or [file for file in held if file.path == source.path][-1:]
            going |= {file.file_id: file for file in earlier}
            new[checksum] = source
        elif same:
            other = same[0].options != batch.fingerprint() or batch.options.stations
            again = " Add --replace to read it again." * bool(other or same[0].partly_dropped)
            skipped.append((source.name, f"is already loaded, so skipped.{again}"))
            report.recording_ids += same[0].recording_ids
            batch.skipped = True
        else:
            new[checksum] = source
    report.lines += grouped(skipped)
    if going:
        forget_files(batch.con, list(going.values()))
    return new


def _stage(
    batch: Batch, sources: dict[str, Source], options: DetectorReadOptions, report: LoadReport
) -> None:
    passed_over = []
    for checksum, source in sources.items():
        try:
            reading = formats.read(source, options)
        except NotTrajectoriesError as error:
            if not source.found_in:
                raise
            passed_over.append(error)
            continue
        [number] = new_ids(batch.con, "file")
        file = batch.files[number] = DetectorFile(number, source, checksum, reading)
        rows = f"select {number} as file_id, * from ({reading.select})"
        for part in reading.batches:
            register(batch.con, "raw", part)
            file.rows += batch.run(f"insert into detector_rows by name {rows}")[0][0]
            batch.con.unregister("raw")
        batch.findings += [(number, "notice", text) for text in reading.notices]
        batch.findings += [(number, "warning", text) for text in reading.warnings]
    if passed_over and not batch.files and not batch.skipped:
        raise passed_over[0]
    report.warnings += first_few([f"Passed over {error}" for error in passed_over])


def _require_columns(batch: Batch, options: DetectorReadOptions) -> None:
    """A flag may be meant for some of the files, or for the list of stations, but not for none."""
    used = {role for file in batch.files.values() for role in file.reading.used}
    if batch.run("from internal.stations limit 1"):
        used.update(PLACE_ROLES)
    for role, column in options.columns.items():
        if role not in used and not batch.skipped:
            found = shown(", ".join(batch.first.reading.layout.grid.names), 300)
            raise batch.first.source.error(
                f"no column '{shown(column.name)}'. Found: {found}. Correct {roles.FLAG} {role}."
            )
