"""The first pass over new probe files: all that needs the file itself, and each row's day."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass, field
from typing import NamedTuple

import duckdb

from probewave._errors import ProbewaveError
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import grouped
from probewave._intake.review import Finding, Review
from probewave._intake.rules import FIRST_MS, LAST_MS
from probewave._intake.sites import StagedFile
from probewave._intake.storing import Intake
from probewave._options.loading import LoadOptions
from probewave._store.database import bound, insert_rows, quote
from probewave._store.days import QUARTER_HOUR_MS, Days
from probewave._store.held_files import forget_files, held_files
from probewave.sql.queries import query

# As in probes-2026-03-02T07.csv or probes_20260302: it tells files apart, and not roads.
_STAMP = re.compile(r"[\W_]*(\d{4}[\W_]?\d\d[\W_]?\d\d|\d{4}[\W_]\d\d?$).*")


class Quarter(NamedTuple):
    """A quarter of an hour of one file's rows at one site."""

    site: str
    file_id: int
    number: int | None
    rows: int
    first_ms: int
    last_ms: int


@dataclass
class Arrivals:
    """The new files of one command. Their readable rows wait in the table incoming.rows."""

    files: list[StagedFile] = field(default_factory=list)
    quarters: list[Quarter] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@contextmanager
def waiting_room(con: duckdb.DuckDBPyConnection) -> Iterator[Arrivals]:
    """Like staged rows, those that wait are held in memory, and spill to disk."""
    con.execute(f"attach ':memory:' as incoming; {query('days/incoming')}").fetchall()
    try:
        yield Arrivals()
    finally:
        with suppress(duckdb.Error):  # must not hide the error that broke the database
            con.execute("detach incoming").fetchall()


class DayIntake(Intake):
    def __init__(
        self, days: Days, arrivals: Arrivals, cleaner: Cleaner, options: LoadOptions
    ) -> None:
        super().__init__(cleaner, options)
        self._days = days
        self._arrivals = arrivals

    def store(
        self,
        files: list[StagedFile],
        checksum: Callable[[StagedFile], str | None],
        release_rows: Callable[[], None] = lambda: None,
    ) -> None:
        cleaner = self._cleaner
        self._provide_inputs(files)
        self._name_the_road(files)
        places, lanes = self._places_and_lanes()
        cleaner.run(f"insert into incoming.rows by name {cleaner.rows_of('staging.dated_rows')}")
        cleaner.build("staging.unusable_rows")
        cleaner.run("insert into internal.rejected by name from staging.unusable_rows")
        found = cleaner.run(bound("days/incoming_quarters", quarter_ms=QUARTER_HOUR_MS))
        quarters = [Quarter(*row) for row in found]
        dated = [q for q in quarters if q.number and q.first_ms >= FIRST_MS and q.last_ms < LAST_MS]
        _require_clocks(files, quarters, dated)
        self._settle_namesakes(files, dated)
        Review(cleaner, files, self._options).refuse_misreads(places, lanes)
        cleaner.run(bound("days/refuse_rows", first_ms=FIRST_MS, last_ms=LAST_MS - 1))
        findings = list(Review(cleaner, files, self._options).of_files())
        release_rows()
        options = self._options.fingerprint()
        cleaner.insert("internal.files", [file.row(checksum(file), options) for file in files])
        cleaner.insert("internal.loads", [(files[-1].file_id, *self.last_ids[1:])])
        self._arrivals.files, self._arrivals.quarters = files, dated
        self._arrivals.findings = findings

    def _name_the_road(self, files: list[StagedFile]) -> None:
        """Files that name no road are all of one, whatever they are called."""
        run = self._cleaner.run
        placeless = {n for (n,) in run("select file_id from staging.file_clocks where place = ''")}
        unnamed = [file for file in files if file.file_id in placeless and not file.reading.site]
        if not unnamed:
            return
        first = unnamed[0]
        [(name,)] = run(f"select site from staging.file_sites where file_id = {first.file_id}")
        site = self._days.site(_STAMP.sub("", name) or "road", first.source.name)
        ids = ", ".join(str(file.file_id) for file in unnamed)
        run(f"update staging.file_sites set site = {quote(site)} where file_id in ({ids})")

    def _settle_namesakes(self, files: list[StagedFile], quarters: list[Quarter]) -> None:
        """A file under the name of an earlier one is a new version of it if they share any time."""
        con = self._cleaner.con
        by_path = defaultdict(list)
        for held in held_files(con):
            by_path[held.path].append(held)
        for file in files:
            own = [quarter for quarter in quarters if quarter.file_id == file.file_id]
            if not (own and file.source.path and (earlier := by_path[file.source.path])):
                continue
            span = {
                "first_ms": min(q.first_ms for q in own),
                "last_ms": max(q.last_ms for q in own),
            }
            ids = [held.file_id for held in earlier]
            shared = self._cleaner.run(bound("days/overlapping_namesakes", file_ids=ids, **span))
            if shared and not self._options.replace:
                raise ProbewaveError(
                    f"{file.source.name}: has changed since it was loaded. Add --replace to load "
                    "it in place of the earlier one, or rename it to add its rows."
                )
            forget_files(con, [held for held in earlier if (held.file_id,) in shared])


def _require_clocks(files: list[StagedFile], quarters: list[Quarter], dated: list[Quarter]) -> None:
    """Refuses a file of which most rows have no date."""
    rows, dated_rows = Counter[int](), Counter[int]()
    for quarter in quarters:
        rows[quarter.file_id] += quarter.rows
    for quarter in dated:
        dated_rows[quarter.file_id] += quarter.rows
    for file in files:
        if dated_rows[file.file_id] < rows[file.file_id] / 2:
            raise ProbewaveError(
                f"{file.source.name}: its times have no date, which a database of days needs. Name "
                "a column of dates and times, or of seconds since 1970, with --column t=NAME; or "
                "estimate it without --daily, in another --db."
            )


def store_findings(
    con: duckdb.DuckDBPyConnection, findings: list[Finding]
) -> tuple[list[str], list[str]]:
    """Keeps what is new among them, and returns that as lines of notices and of warnings."""
    names = dict(con.execute("select file_id, file from internal.files").fetchall())
    held = con.execute("select file_id, recording_id, kind, message from internal.findings")
    known = set(held.fetchall())
    new = [found for found in dict.fromkeys(findings) if astuple(found) not in known]
    insert_rows(con, "internal.findings", [(*astuple(found), None) for found in new])
    notices, warnings = (
        grouped([(names[f.file_id], f.message) for f in new if f.kind == kind])
        for kind in ("notice", "warning")
    )
    return notices, warnings
