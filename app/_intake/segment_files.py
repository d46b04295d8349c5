"""One file of segment speeds: from its rows to the stored tables, with an account of each row."""

from collections.abc import Iterator
from typing import Any

import duckdb

from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import bound, fetch, insert_rows
from probewave._store.days import Days
from probewave._store.held_files import forget_files, held_files
from probewave._store.ids import new_ids
from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source
from probewave.loaders.segments.intervals import interval_ms
from probewave.loaders.segments.readings import LAYOUT, open_readings, speed_unit_mps
from probewave.loaders.segments.table import Segment
from probewave.loaders.tables import arrays, zones

from .rules import FIRST_MS, LAST_MS

# 250 km/h. On a very short segment, one rounded time gives more.
_FASTEST_MPS = 70
# Half of a file's speeds below a walk are travel times in another unit.
_SLOWEST_MEDIAN_MPS = 1
# INRIX gives less to a speed that rests partly on history.
_LIVE_SCORE = 30
_UNKNOWN, _OVERLAPPING = "segment not in the table", "overlaps a reading already loaded"
# What is said of each count in segments/facts.sql.
_REMARKS = {
    "unchained": (
        "notice",
        "segment",
        "could not be chained into a road, and will count for reliability alone.",
    ),
    "too_fast": ("notice", "reading", "over 250 km/h will count for reliability alone."),
    "before_table": ("notice", "reading", "older than the table will use its first version."),
    "filled_in": (
        "notice",
        "reading",
        "with a confidence_score under 30 may rest on history, not on that day's probes.",
    ),
}


class SegmentFile:
    def __init__(
        self,
        con: duckdb.DuckDBPyConnection,
        source: Source,
        table: list[Segment],
        options: LoadOptions,
        days: Days,
    ) -> None:
        self._con = con
        self._source = source
        self._table = table
        self._options = options
        self._days = days
        self._readings = open_readings(source, options.for_readers())
        # Notices and warnings, each with its kind.
        self.findings: list[tuple[str, str]] = []

    def _run(self, name: str, **values: object) -> list[tuple[Any, ...]]:
        return self._con.execute(self._query(name, **values)).fetchall()

    @staticmethod
    def _query(name: str, **values: object) -> str:
        limits = {"first_ms": FIRST_MS, "last_ms": LAST_MS, "fastest_mps": _FASTEST_MPS}
        return bound(f"segments/{name}", **limits, live_score=_LIVE_SCORE, **values)

    def store(self, checksum: str, lines: list[str]) -> int:
        """Returns the file's ID, and adds a line on it to `lines`."""
        rows = self._stage()
        self._place_in_time()
        self._settle_namesakes()
        self._settle_values()
        [facts] = fetch(self._con, self._query("facts"))
        reasons = self._run("reasons")
        self._refuse_misreads(rows, facts, reasons)
        [file_id] = new_ids(self._con, "file")
        self._run("store", file_id=file_id)
        self.findings += self._remarks(facts, reasons)
        name, path = self._source.name, self._source.path or None
        file = file_id, name, path, LAYOUT, checksum, self._options.fingerprint(), rows
        insert_rows(self._con, "internal.files", [file])
        findings = [(file_id, None, kind, text, None) for kind, text in self.findings]
        insert_rows(self._con, "internal.findings", findings)
        lines.append(self._headline(rows, facts, reasons))
        return file_id

    def _stage(self) -> int:
        self._run("workspace")
        for batch in self._readings.batches:
            arrays.register(self._con, "raw", batch)
            stage = f"with batch as ({self._readings.select})\n{self._query('stage')}"
            self._con.execute(stage).fetchall()
            self._con.unregister("raw")
        [(rows,)] = self._con.execute("select count(*) from staging.segment_rows").fetchall()
        if not rows:
            raise self._source.error("has a header and no rows. Check the export.")
        return int(rows)

    def _place_in_time(self) -> None:
        """A segment's times are on its own clock, or with none in the table, on its site's."""
        listed = self._con.execute("select distinct code from staging.segment_rows").fetchall()
        codes = {code for (code,) in listed}
        latest = {segment.code: segment for segment in self._table if segment.code in codes}
        own_zones = []
        for segment in sorted(latest.values(), key=lambda s: s.from_x_m or 0):
            road = segment.site if segment.from_x_m is not None else None
            of_days = self._days.zone(road, segment.time_zone)
            own_zones.append((segment.code, segment.site, segment.time_zone or of_days))
            if not segment.time_zone and of_days == "UTC" and not self._options.time_zone:
                self._note(
                    "warning",
                    "the table names no time zone, so times are taken as UTC's. For another, "
                    "start a new database with --time-zone.",
                )
            elif road and segment.time_zone not in (None, of_days):
                self._note(
                    "notice",
                    f"times are read in {segment.time_zone}, as the table says, and days are "
                    f"those of {of_days}.",
                )
        insert_rows(self._con, "staging.segment_zones", own_zones)
        days = [(zone, *zones.wall_day(day, zone)) for zone, day in self._run("local_days")]
        insert_rows(self._con, "staging.wall_days", days)
        self._run("judge_rows")

    def _note(self, kind: str, text: str) -> None:
        if (kind, text) not in self.findings:
            self.findings.append((kind, text))

    def _settle_namesakes(self) -> None:
        """A file under the name of an earlier one is a new version of it if they share readings."""
        path = self._source.path
        earlier = [file for file in held_files(self._con) if path and file.path == path]
        shared = earlier and self._run("shares_time", file_ids=[f.file_id for f in earlier])
        if not shared:
            return
        if not self._options.replace:
            raise self._source.error(
                "has changed since it was loaded. Add --replace to load it in place of the earlier "
                "one, or rename it to add its new rows."
            )
        forget_files(self._con, [file for file in earlier if (file.file_id,) in shared])

    def _settle_values(self) -> None:
        [(measured_mps,)] = self._run("measured_unit")
        unit_mps = speed_unit_mps(self._source, self._readings, measured_mps)
        if self._readings.speed_column and not unit_mps:
            self._note(
                "warning",
                "its speeds do not fit its travel times and the segments' lengths, so only the "
                "travel times are used. Check that the table is the one that came with it.",
            )
        latest = "select max_by(until_ms - utc_ms, file_id) from internal.segment_readings"
        steps = dict(self._run("steps"))
        usual_ms = None if steps else self._con.execute(latest).fetchall()[0][0]
        self._run("settle_rows", unit_mps=unit_mps, interval_ms=interval_ms(steps, usual_ms))

    def _refuse_misreads(self, rows: int, facts: dict[str, Any], reasons: list[tuple]) -> None:
        reason, _, code = reasons[0] if reasons else (None, 0, None)
        if not facts["kept"] and reason == _UNKNOWN:
            raise self._source.error(
                f"its segments, such as {shown(code)}, are not in the table. Give the table that "
                "came with it with --segments."
            )
        if not facts["kept"] and all(found != _OVERLAPPING for found, *_ in reasons):
            raise self._source.error(
                f"none of its {count(rows, 'row')} can be used ({reason}). Check the export."
            )
        median_mps = facts["median_mps"]
        if median_mps is not None and not _SLOWEST_MEDIAN_MPS <= median_mps <= _FASTEST_MPS:
            raise self._source.error(
                f"its usual speed would be {3.6 * median_mps:,.3g} km/h. Check the units in the "
                "names of its columns and of the table's lengths, and correct those names."
            )

    def _remarks(self, facts: dict[str, Any], reasons: list[tuple]) -> Iterator[tuple[str, str]]:
        if self._readings.false_utc:
            yield (
                "notice",
                "its times are marked as UTC, but measurement_tstamp is local time, and is read "
                "so. If they truly are UTC, rename that column utc_time.",
            )
        for name, (kind, noun, text) in _REMARKS.items():
            if facts[name]:
                yield kind, f"{count(facts[name], noun)} {text}"
        for reason, rows, code in reasons:
            if reason == _UNKNOWN:
                yield (
                    "warning",
                    f"the table lacks the segments of {count(rows, 'row')}, such as {shown(code)}. "
                    "Give the file again with --replace and a --segments that has them.",
                )

    def _headline(self, rows: int, facts: dict[str, Any], reasons: list[tuple]) -> str:
        layout = f"{LAYOUT}, {count(facts['segments'], 'segment')}" if facts["kept"] else LAYOUT
        line = f"Read {count(rows, 'row')} from {self._source.name} ({layout}): "
        if not reasons:
            return line + "all kept."
        causes = ", ".join(f"{reason} {number:,}" for reason, number, _ in reasons)
        return line + f"{facts['kept']:,} kept, {rows - facts['kept']:,} set aside ({causes})."
