"""The DuckDB engine: loads and builds in the database's own working copy."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._intake.report import LoadReport
from probewave._options.loading import LoadOptions
from probewave._progress import Progress
from probewave._store import building, safe_write
from probewave._store.database import PathLike, made_on_spark

from .loading import load_sources


@dataclass
class DuckEngine:
    con: duckdb.DuckDBPyConnection
    progress: Progress

    def load(self, sources: Any, options: LoadOptions) -> LoadReport:
        return load_sources(self.con, sources, options, self.progress)

    def build(self, options: Mapping[str, Any]) -> list[str]:
        return building.build_models(self.con, options, self.progress)


@contextmanager
def in_duckdb(
    db: PathLike, progress: Progress, memory_limit: str | None = None, must_exist: bool = False
) -> Iterator[DuckEngine]:
    with safe_write.writing(db, memory_limit, must_exist) as con:
        if made_on_spark(con):
            raise ProbewaveError(
                f"{db}: was made on Spark. To change it, run again with --engine spark."
            )
        yield DuckEngine(con, progress)
