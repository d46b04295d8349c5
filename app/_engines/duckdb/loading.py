"""Loading in DuckDB: finds the files that are new, and stages their rows."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import duckdb

from probewave._engines.interface import IntakeMaker
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport, first_few, grouped
from probewave._intake.sites import StagedFile
from probewave._intake.storing import Intake
from probewave._intake.workspace import workspace
from probewave._options.loading import LoadOptions
from probewave._progress import Progress, silent
from probewave._store.held_files import Holdings, declare, forget_files
from probewave.loaders.errors import InputError, NoRowsError, NotTrajectoriesError
from probewave.loaders.files.finding import find_sources
from probewave.loaders.files.parts import part_at
from probewave.loaders.files.source import Source
from probewave.loaders.trajectories import staging


def load_sources(
    con: duckdb.DuckDBPyConnection,
    sources: Any,
    options: LoadOptions | None = None,
    progress: Progress = silent,
    intake: IntakeMaker = Intake,
) -> LoadReport:
    """Adds paths, globs or tables in memory (one, or several) to a database open for writing.

    After an error the tables may be half written: the caller throws its copy away.
    """
    options = options or LoadOptions()
    hashing = ThreadPoolExecutor(1)
    try:
        with workspace(con, options) as cursor:
            return _Load(cursor, options, progress, hashing, intake).run(sources)
    finally:
        hashing.shutdown(cancel_futures=True)


class _Load:
    def __init__(
        self,
        con: duckdb.DuckDBPyConnection,
        options: LoadOptions,
        progress: Progress,
        hashing: ThreadPoolExecutor,
        intake: IntakeMaker,
    ) -> None:
        self._con = con
        self._options = options
        self._progress = progress
        self._hashing = hashing
        self._stage = staging.Stage(con)
        self._intake = intake(Cleaner(con), options)
        self._report = self._intake.report
        self._checksums: dict[Source, Future[str]] = {}

    def run(self, given: Any) -> LoadReport:
        found = find_sources(given)
        sources = [source for source in found if not staging.is_companion(source)] or found
        self._checksums = {source: self._hashing.submit(source.checksum) for source in sources}
        files = self._read(self._not_held(sources), several=len(sources) > 1)
        if files:
            self._progress("Cleaning")
            self._stage.finish()
            self._intake.store(
                files, lambda file: self._checksums[file.source].result(), self._stage.release
            )
        return self._intake.finish()

    def _not_held(self, sources: list[Source]) -> list[Source]:
        holdings = Holdings(self._con, self._options)
        if not holdings.files and len(sources) == 1:
            return sources  # no need to wait for the checksum
        new: dict[str, Source] = {}
        going, skipped = [], []
        for source in sources:
            checksum = self._checksums[source].result()
            if checksum in new:
                skipped.append((source.name, f"is a copy of {new[checksum].name}, so skipped."))
            elif self._options.replace:
                going += holdings.earlier(source, checksum)
                new[checksum] = source
            elif file := holdings.same(source, checksum):
                back = " Add --replace to bring back what was dropped." * file.partly_dropped
                skipped.append((source.name, f"is already loaded, so skipped.{back}"))
                self._report.recording_ids += file.recording_ids
            else:
                new[checksum] = source
        declare(self._con, set(self._report.recording_ids), self._options)
        self._report.lines += grouped(skipped)
        if self._report.recording_ids and self._options.traffic and not self._options.probes:
            self._report.lines.append(f"The traffic is now declared {self._options.traffic}.")
        if going:
            holdings.check_replaceable(going)
            forget_files(self._con, going)
        return list(new.values())

    def _read(self, sources: list[Source], several: bool) -> list[StagedFile]:
        options = self._options.for_readers(several)
        files: list[StagedFile] = []
        passed_over: list[InputError] = []
        empty_parts: list[InputError] = []
        for file_id, source in enumerate(sources, self._intake.last_ids[0] + 1):
            self._progress(f"Reading {source.name}")
            try:
                reading = staging.read(source, options)
            except NotTrajectoriesError as error:
                part = several and part_at(source.path)
                if part and isinstance(error, NoRowsError):
                    empty_parts.append(error)
                elif source.found_in and not part:
                    passed_over.append(error)
                else:
                    raise
                continue
            if rows := self._stage.add(file_id, reading):
                files.append(StagedFile(file_id, source, reading, rows))
            elif source.found_in:
                passed_over.append(NotTrajectoriesError(f"{source.name}: holds no rows."))
            else:
                raise source.error("holds no trajectory rows. Check the export.")
        if (passed_over or empty_parts) and not files and not self._report.recording_ids:
            raise (passed_over or empty_parts)[0]
        self._report.warnings += first_few([f"Passed over {error}" for error in passed_over])
        return files
