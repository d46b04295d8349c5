"""Loading, with the rows read and cleaned on the cluster. The book-keeping stays in DuckDB."""

import os
from collections.abc import Iterable
from functools import reduce
from typing import Any

import duckdb
from pyspark.sql import functions as f

from probewave._engines.interface import IntakeMaker
from probewave._errors import ProbewaveError
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport
from probewave._intake.sites import StagedFile
from probewave._intake.workspace import workspace
from probewave._options.loading import LoadOptions
from probewave._progress import Progress
from probewave._store.held_files import Holdings, forget_files
from probewave.sql.catalog import models
from probewave.sql.queries import query

from .reading import stage
from .sources import Table, find_tables
from .warehouse import Warehouse


class ClusterCleaner(Cleaner):
    """Builds on Spark, and shows DuckDB each table that it builds."""

    def __init__(
        self, con: duckdb.DuckDBPyConnection, warehouse: Warehouse, daily: bool = False
    ) -> None:
        super().__init__(con, daily)
        self._warehouse = warehouse

    def build(self, *names: str) -> None:
        wanted = self.wanted(names)
        # Spark also needs those that DuckDB was given, but not the CTEs that an inline reads.
        relations = [name for name in names if "." in name or name in models()]
        for name in self._warehouse.build(self.con, relations, wanted.get):
            # Loading renames recordings whose names clash.
            kind = "table" if name == "staging.recordings" else "view"
            self.give(name, f"from {self._warehouse.scan(name)}", kind)
        # What is left are views and inlines, which DuckDB can have over those tables.
        super().build(*wanted)

    def rows_of(self, name: str) -> str:
        self.build(*sorted(models()[name].inputs))
        self._warehouse.write(name, self._warehouse.query(models()[name]))
        return f"from {self._warehouse.scan(name)}"

    def store(self, name: str) -> None:
        if self._warehouse.folder is None:
            super().store(name)
            return
        model = models()[f"staging.{name}"]
        self.build(*sorted(model.inputs))
        self._warehouse.write(f"internal.{name}", self._warehouse.query(model))
        self._warehouse.mirror(self.con, f"internal.{name}")

    def store_tracks(self) -> None:
        self.store("tracks")


def load_sources(
    con: duckdb.DuckDBPyConnection,
    warehouse: Warehouse,
    sources: Any,
    options: LoadOptions,
    progress: Progress,
    make_intake: IntakeMaker,
) -> LoadReport:
    paths = list(sources) if isinstance(sources, list | tuple) else [sources]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ProbewaveError("--engine spark reads paths only. Write the table as Parquet first.")
    with workspace(con, options) as cursor:
        intake = make_intake(ClusterCleaner(cursor, warehouse), options)
        found = (t for path in paths for t in find_tables(warehouse.spark, os.fspath(path)))
        distinct = {table.files: table for table in found}.values()
        new = _not_held(cursor, distinct, options, intake.report)
        tables = dict(enumerate(new, intake.last_ids[0] + 1))
        if tables:
            files = _stage(cursor, warehouse, tables, options, progress)
            progress("Cleaning")
            intake.store(files, lambda file: new[tables[file.file_id]])
        return intake.finish()


def _not_held(
    con: duckdb.DuckDBPyConnection,
    tables: Iterable[Table],
    options: LoadOptions,
    report: LoadReport,
) -> dict[Table, str | None]:
    """Those to read, with their checksums. Only a daily database holds any from before."""
    holdings, new = Holdings(con, options), {}
    for table in tables:
        checksum = table.checksum()
        if checksum and options.replace:
            forget_files(con, holdings.earlier(table.source, checksum))
        elif checksum and (held := holdings.same(table.source, checksum)):
            report.lines.append(f"{table.source.name}: is already loaded, so skipped.")
            report.recording_ids += held.recording_ids
            continue
        new[table] = checksum
    return new


def _stage(
    con: duckdb.DuckDBPyConnection,
    warehouse: Warehouse,
    tables: dict[int, Table],
    options: LoadOptions,
    progress: Progress,
) -> list[StagedFile]:
    readings, frames = {}, []
    for file_id, table in tables.items():
        progress(f"Reading {table.source.name}")
        reading, rows = stage(warehouse.spark, table, options.for_readers(len(tables) > 1))
        if len(table.files) > 1:
            reading.notices.append(f"its {len(table.files):,} files are read as one table.")
        readings[file_id] = reading
        frames.append(rows.withColumn("file_id", f.lit(file_id)))
    warehouse.write("staging.rows", reduce(lambda a, b: a.union(b), frames))
    con.execute(f"create view staging.rows as from {warehouse.scan('staging.rows')}").fetchall()
    counts = dict(con.execute(query("intake/rows_by_file")).fetchall())
    for file_id, table in tables.items():
        if file_id not in counts:
            raise table.source.error("holds no trajectory rows. Check the export.")
    return [StagedFile(n, table.source, readings[n], counts[n]) for n, table in tables.items()]
