"""Loads the new files of a watched folder, one at a time, so that a bad one stops no other."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from probewave._commands import command
from probewave._errors import ProbewaveError
from probewave._store.database import is_daily, open_read_only
from probewave.loaders.detectors import formats as detector_formats
from probewave.loaders.errors import InputError
from probewave.loaders.files.finding import file_source, may_hold_data
from probewave.loaders.trajectories.staging import is_companion
from probewave.sql.queries import query

from .history import Entry
from .provenance import some
from .running import Job

# The names that browsers and transfer programs give a file until it is whole.
_ARRIVING = (".part", ".partial", ".filepart", ".crdownload", ".download")
_NOT_DATA = (".tmp", ".temp", "~", ".sql")
_MID_LINE = "its last line has no end, so it may be cut short. If it grows, it is loaded again."
_NAMED_FILES = ("model", "detector", "road", "stations", "segments")
Stamp = dict[str, int]


@dataclass(frozen=True)
class Watch:
    """`options` go to `probewave.estimate` if `estimate` is set or the database is daily, and else
    to `probewave.run`."""

    folder: Path
    estimate: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    settle_s: float = 5

    def load_new(
        self, job: Job, past: Sequence[Entry], retry_after: timedelta
    ) -> tuple[list[Entry], list[str]]:
        """The loads made, and notices of the files that the reports will lack."""
        tried, loaded = _earlier_loads(job, past)
        now = job.clock.now()
        try:
            found = self._scan(job)
        except OSError as error:
            return self._unlisted(job, error, tried.get(str(self.folder)), retry_after)
        copying = [path for path in found if path.name.lower().endswith(_ARRIVING)]
        new = {p: s for p, s in found.items() if p not in copying and not _same(loaded, p, s)}
        wanted = {
            path: stamp
            for path, stamp in new.items()
            if not (_same(tried, path, stamp) and tried[str(path)].failed_within(retry_after, now))
        }
        if wanted:
            newest_s = max(stamp["modified_ns"] for stamp in wanted.values()) / 1e9
            job.clock.sleep(min(max(newest_s + self.settle_s - now.timestamp(), 0), self.settle_s))
        entries = []
        # Probes first, as they show a detector which way the traffic goes.
        for path, stamp in sorted(wanted.items(), key=lambda item: _holds_detectors(item[0])):
            if _stamp(path) == stamp:
                entries.append(self._load(job, path, stamp, loaded.get(str(path))))
            else:
                copying.append(path)
        succeeded = {Path(entry.name) for entry in entries if entry.ok}
        failed = [path for path in new if path not in succeeded and path not in copying]
        return entries, [
            *_notice("could not be loaded", failed),
            *_notice("still arriving", copying),
        ]

    def _unlisted(
        self, job: Job, error: OSError, last: Entry | None, retry_after: timedelta
    ) -> tuple[list[Entry], list[str]]:
        notices = ["The watched folder could not be read, so new data may be missing."]
        if last and last.failed_within(retry_after, job.clock.now()):
            return [], notices
        with job.attempt("load", str(self.folder)) as entry:
            entry.status = "failed"
            entry.error = f"cannot be listed ({error.strerror}). Give --watch a folder."
        return [entry], notices

    def _scan(self, job: Job) -> dict[Path, Stamp]:
        """The folder's data files, by name."""
        folder, out = self.folder.expanduser().resolve(), job.out.resolve()
        next(folder.iterdir(), None)  # rglob would take a missing folder for an empty one
        named = (self.options.get(key) for key in _NAMED_FILES)
        own = {Path(path).expanduser().resolve() for path in (job.db, *filter(None, named))}
        found = {}
        for path in sorted(folder.rglob("*")):
            is_output = out.is_relative_to(folder) and path.is_relative_to(out)
            if not is_output and path not in own and _is_data(path, folder):
                found[path] = _stamp(path)
        return {path: stamp for path, stamp in found.items() if stamp}

    def _load(self, job: Job, path: Path, stamp: Stamp, earlier: Entry | None) -> Entry:
        with job.attempt("load", str(path)) as entry:
            entry.details = dict(stamp)
            entry.details["sha256"] = _checksum(path, stamp["bytes"])
            options = dict(self.options)
            if earlier and earlier.details.get("sha256") == entry.details["sha256"]:
                entry.details["unchanged"] = True  # only touched, or copied again
                return entry
            if earlier and _has_grown(path, earlier):
                options["replace"] = True
            entry.warnings = list(self._write(job.db, path, options).warnings)
            entry.warnings += [_MID_LINE] * _ends_mid_line(path)
        return entry

    def _write(self, db: Path, path: Path, options: dict[str, Any]) -> Any:
        daily, only_estimates = _kind_of(db)
        if (daily or options.get("daily")) and _holds_detectors(path):
            return command("estimate")(db=db, **(options | {"detector": path}))
        if self.estimate or daily:
            return command("estimate")(path, db=db, **options)
        if only_estimates:
            # Probes that were loaded as `run` does could pass for all the traffic.
            raise ProbewaveError(
                f"{db} holds only estimates from probes. To load more, add --model, --detector or "
                "--penetration, or --estimate for speed alone."
            )
        return command("run")(path, db=db, **options)


def news(entries: Sequence[Entry], last_report: datetime | None) -> list[str]:
    """Notices of what was loaded since the last report: nothing at all, or only part of a file."""
    loads = [entry for entry in entries if entry.kind == "load" and entry.ok]
    loads = [entry for entry in loads if not entry.details.get("unchanged")]
    fresh = {e.name: e for e in loads if last_report is None or e.started > last_report}
    if last_report and not fresh:
        return ["No new file has been loaded from the watched folder since the last report."]
    cut = some([Path(name).name for name, entry in fresh.items() if _MID_LINE in entry.warnings])
    return [f"Perhaps only part of the file (its last line has no end): {cut}."] if cut else []


def _kind_of(db: Path) -> tuple[bool, bool]:
    """Whether the database is daily, and whether it holds only estimates."""
    if not db.is_file() or not db.stat().st_size:
        return False, False
    with open_read_only(db) as con:
        [(only_estimates,)] = con.execute(query("checks/only_estimates")).fetchall()
        return is_daily(con), bool(only_estimates)


def _holds_detectors(path: Path) -> bool:
    with suppress(InputError, OSError):  # loading it will say what is wrong
        return detector_formats.recognises(file_source(path))
    return False


def _ends_mid_line(path: Path) -> bool:
    """The readers notice this in compressed and binary files, but plain text has no end mark."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".dat"):
        return False
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 4, 0))
        return not stream.read().rstrip(b"\0").endswith((b"\n", b"\r"))  # UTF-16 pads with 0


def _earlier_loads(job: Job, past: Sequence[Entry]) -> tuple[dict[str, Entry], dict[str, Entry]]:
    """The last attempt and the last success for each file, since the database was last missing."""
    resets = [number for number, entry in enumerate(past) if entry.kind == "reset"]
    loads = [entry for entry in past[max(resets, default=0) :] if entry.kind == "load"]
    if any(entry.ok for entry in loads) and not job.db.exists():
        with job.attempt("reset", job.db.name) as entry:
            entry.warnings = ["The database is gone, so every watched file is loaded again."]
        loads = []
    return {e.name: e for e in loads}, {e.name: e for e in loads if e.ok}


def _is_data(path: Path, folder: Path) -> bool:
    other = path.name.lower().endswith(_NOT_DATA)
    if other or not path.is_file() or not may_hold_data(path.relative_to(folder).parts):
        return False
    with suppress(InputError, OSError):  # loading it will say what is wrong
        return not is_companion(file_source(path))
    return True


def _stamp(path: Path) -> Stamp:
    """Empty if the file has gone."""
    try:
        status = path.stat()
    except OSError:
        return {}
    return {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}


def _same(entries: Mapping[str, Entry], path: Path, stamp: Stamp) -> bool:
    return str(path) in entries and stamp.items() <= entries[str(path)].details.items()


def _has_grown(path: Path, earlier: Entry) -> bool:
    """Whether what was loaded is the start of this file, as after a copy that had stalled.

    Then nothing is lost by replacing it. Other content under an old name needs --replace.
    """
    return _checksum(path, earlier.details.get("bytes", 0)) == earlier.details.get("sha256")


def _checksum(path: Path, length: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(min(length, 1 << 20)):
            digest.update(block)
            length -= len(block)
    return digest.hexdigest()


def _notice(why: str, paths: Sequence[Path]) -> list[str]:
    names = some([path.name for path in paths])
    return [f"Missing from this report ({why}): {names}."] if paths else []
