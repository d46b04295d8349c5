"""Runs reports, each on its own, so that one failure does not stop the rest."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from probewave._errors import ProbewaveError
from probewave._store.database import PathLike, first_line, open_read_only

from . import contents, history, output
from .definition import Report, read_formats, read_report
from .folder import locked
from .history import Entry
from .library import find_reports
from .parameters import bind
from .querying import query_report
from .timing import Clock, read_zone

_log = logging.getLogger("probewave")


@dataclass
class Job:
    """What the user asked for. `announce` is told of each entry as it goes into the history."""

    names: Sequence[PathLike]
    db: Path
    out: Path
    reports: PathLike | None = None
    formats: Sequence[str] = ()
    params: Mapping[str, Any] = field(default_factory=dict)
    timezone: str | None = None
    timeout_s: float = 600
    clock: Clock = field(default_factory=Clock)
    announce: Callable[[Entry], None] = lambda _: None

    def __post_init__(self) -> None:
        self.db, self.out = self.db.expanduser(), self.out.expanduser()
        self.formats = read_formats(",".join(self.formats)) if self.formats else ()
        read_zone(self.timezone)
        if not self.timeout_s > 0:
            raise ProbewaveError(f"--timeout {self.timeout_s:g}: give a number of seconds above 0.")
        self._check_params()

    def _check_params(self) -> None:
        paths, reports = self.paths().values(), []
        for path in paths:
            with suppress(ProbewaveError):  # it fails when its turn comes
                reports.append(read_report(path))
        known = sorted({name for report in reports for name in report.parameters})
        if len(reports) == len(paths) and (unknown := sorted(self.params.keys() - known)):
            raise ProbewaveError(
                f"None of these reports has a parameter {unknown[0]}. "
                f"They have: {', '.join(known) or 'none'}."
            )

    def paths(self) -> dict[str, Path]:
        return find_reports(self.names, self.reports)

    def fitting(self) -> dict[str, Path]:
        """The named reports; or, of all, those that apply to this kind of database."""
        paths = self.paths()
        if self.names:
            return paths
        try:
            kind = contents.kind_at(self.db)
        except ProbewaveError:  # each report will say why, if it is still so when its turn comes
            return paths
        return {name: path for name, path in paths.items() if _applies(path, kind)}

    def zone(self, report: Report) -> ZoneInfo:
        return report.zone or read_zone(self.timezone)

    def details(self, report: Report) -> dict[str, Any]:
        """What tells two uses of one report apart."""
        given = {name: value for name, value in self.params.items() if name in report.parameters}
        parameters = {name: None if v is None else str(v) for name, v in given.items()}
        return {"formats": list(self.formats or report.formats), "parameters": parameters}

    def past(self) -> list[Entry]:
        """The history of this database in the output folder."""
        db = str(self.db.resolve())
        return [entry for entry in history.read(self.out) if entry.db == db]

    @contextmanager
    def attempt(self, kind: str, name: str) -> Iterator[Entry]:
        """Records the work inside it. A failure ends in the entry, and goes no further."""
        entry = Entry(kind, name, str(self.db.resolve()), self.clock.now())
        start = time.monotonic()
        try:
            yield entry
        except Exception as error:
            if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
                raise KeyboardInterrupt from None  # DuckDB's form of Ctrl-C
            if os.environ.get("PROBEWAVE_DEBUG") and not isinstance(error, ProbewaveError):
                raise
            kind = "" if isinstance(error, ProbewaveError) else f"{type(error).__name__}: "
            entry.status, entry.error = "failed", kind + first_line(error)
            _log.error("%s", entry.failure)
        entry.seconds = round(time.monotonic() - start, 2)
        self.announce(entry)
        history.append(self.out, entry)


def _applies(path: Path, kind: str) -> bool:
    try:
        return not contents.unfit(read_report(path).kinds, kind)
    except ProbewaveError:  # it fails when its turn comes
        return True


def run_report(
    job: Job, path: Path, due: datetime | None = None, notices: Sequence[str] = ()
) -> Entry:
    with job.attempt("scheduled" if due else "run", path.stem) as entry:
        entry.due = due
        report = read_report(path)
        entry.details = job.details(report)
        made = entry.started.astimezone(job.zone(report))
        values = bind(report.parameters, job.params)
        result = query_report(report, job.db, values, made, job.timeout_s, notices)
        files = output.render(result, job.formats or report.formats)
        entry.files = [file.name for file in output.publish(job.out, result, files)]
        if not {".html", ".md", ".xlsx"} & files.keys():  # which would say these themselves
            empty = [section.query for section in result.shown() if not section.table.num_rows]
            reasons = (
                f"'{q.title or report.title}' is empty. {result.filled(q.empty)}" for q in empty
            )
            entry.warnings = [*result.notices, *reasons]
    return entry


def run_now(job: Job) -> list[Entry]:
    """Runs the job's reports, due or not. What would fail them all is refused first."""
    open_read_only(job.db).close()
    with locked(job.out):
        job.past()
    return [run_report(job, path) for path in job.fitting().values()]
