"""The DuckDB engine: loads and builds in the database's own working copy."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import duckdb

from probewave._engines.interface import IntakeMaker
from probewave._errors import ProbewaveError
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport
from probewave._intake.storing import Intake
from probewave._intake.workspace import workspace
from probewave._options.loading import LoadOptions
from probewave._progress import Progress
from probewave._store import building, safe_write
from probewave._store.database import PathLike, made_on_spark
from probewave._store.days import refuse_daily
from probewave._store.warming import warming

from .day_workspace import DayWorkspace
from .loading import load_sources


@dataclass
class DuckEngine:
    con: duckdb.DuckDBPyConnection
    progress: Progress
    days_at_once: bool = False

    def load(self, sources: Any, options: LoadOptions, intake: IntakeMaker = Intake) -> LoadReport:
        if intake is Intake:
            refuse_daily(self.con)
        return load_sources(self.con, sources, options, self.progress, intake)

    @contextmanager
    def day_workspace(self) -> Iterator[Cleaner]:
        with workspace(self.con) as cursor:
            yield DayWorkspace(cursor)

    def build(self, options: Mapping[str, Any]) -> list[str]:
        return building.build_models(self.con, options, self.progress)


@contextmanager
def in_duckdb(
    db: PathLike, progress: Progress, memory_limit: str | None = None, must_exist: bool = False
) -> Iterator[DuckEngine]:
    with warming(progress), safe_write.writing(db, memory_limit, must_exist) as con:
        if made_on_spark(con):
            raise ProbewaveError(
                f"{db}: was made on Spark. To change it, run again with --engine spark."
            )
        yield DuckEngine(con, progress)
