"""Runs models on Spark, and keeps Spark and a DuckDB file in view of the same relations.

Spark writes each table as Parquet. DuckDB gets a copy of a small one, and a view of a large one.
What only DuckDB has, such as the settings, reaches Spark as Parquet too.
"""

import glob
import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._store.database import quote
from probewave.sql.catalog import Model, models
from probewave.sql.compose import expand
from probewave.sql.to_spark import TranslationError, spark_name, to_spark
from probewave.udfs.registry import udfs

from .sources import file_uri, hadoop_path

# Tables whose Parquet is larger stay out of the DuckDB file.
_COPIED_BYTES = 1_000_000
_JOBS_AT_ONCE = 4


class Warehouse:
    """`folder` gets the tables that are kept, and `scratch` the others, or all without it."""

    def __init__(self, spark: Any, folder: Path | None, scratch: Path) -> None:
        self.spark = spark
        self.folder = folder
        self._scratch = scratch
        self._known: dict[str, Future[None]] = {}
        self._duckdb = threading.Lock()

    @contextmanager
    def apart(self) -> Iterator["Warehouse"]:
        """One on the same cluster that knows no relation yet, and keeps none."""
        with tempfile.TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as folder:
            Path(folder).chmod(self._scratch.stat().st_mode)  # the workers write there too
            yield Warehouse(self.spark, None, Path(folder))

    def path(self, name: str) -> Path:
        kept = None if name.startswith("staging.") else self.folder
        return (kept or self._scratch) / name

    def query(self, model: Model) -> Any:
        try:
            return self.spark.sql(to_spark(expand(model), udfs()))
        except TranslationError as error:
            raise ProbewaveError(f"{model.name}: {error}. Leave out --engine spark.") from None

    def write(self, name: str, frame: Any) -> None:
        """Stores a data frame, in a folder for each recording if it has a row for each track."""
        # DuckDB would read Spark's usual timestamps in the local time zone.
        clocks = [column for column, kind in frame.dtypes if kind == "timestamp"]
        frame = frame.withColumns(
            {column: frame[column].cast("timestamp_ntz") for column in clocks}
        )
        target, writer = file_uri(self.path(name)), frame.write
        if "track_id" in frame.columns and "recording_id" in frame.columns:
            # The column stays in the files too, so that they can be read one by one.
            parted = frame.withColumn("recording_part", frame["recording_id"])
            writer = parted.write.partitionBy("recording_part")
        writer.parquet(target)
        if not any(self.path(name).rglob("*.parquet")):
            frame.limit(0).write.mode("overwrite").parquet(target)
        self._offer(name, self.path(name), self.spark.read.schema(frame.schema))

    def _offer(self, name: str, path: Path, reader: Any) -> None:
        frame = reader.option("recursiveFileLookup", True).parquet(hadoop_path(file_uri(path)))
        frame.createOrReplaceTempView(spark_name(name))
        self._known.setdefault(name, _done())

    def take(self, con: duckdb.DuckDBPyConnection, name: str) -> None:
        """Gives Spark a table of DuckDB's, as it is now."""
        path = self._scratch / f"{name}.{len(list(self._scratch.iterdir()))}.parquet"
        con.execute(f"copy {name} to {quote(path)} (format parquet)").fetchall()
        self._offer(name, path, self.spark.read)

    def build(
        self,
        con: duckdb.DuckDBPyConnection,
        names: Iterable[str],
        announce: Callable[[Model], None] = lambda _: None,
        model_of: Callable[[str], Model | None] | None = None,
    ) -> list[str]:
        """Computes these models and all that they need, several at once. Returns the new tables."""
        tables: list[str] = []

        def compute(name: str, model: Model, inputs: list[Future[None]]) -> None:
            for source in inputs:
                source.result()
            if model.kind == "table":
                announce(model)
                self.write(name, self.query(model))
            elif model.kind == "view":
                self.query(model).createOrReplaceTempView(spark_name(name))

        def need(name: str) -> Future[None]:
            if name in self._known:
                return self._known[name]
            if model := (model_of or models().get)(name):
                inputs = [need(i) for i in sorted(model.inputs) if "." in i or i in models()]
                self._known[name] = pool.submit(compute, name, model, inputs)
                tables.extend([name] * (model.kind == "table"))
            else:
                self.take(con, name)
            return self._known[name]

        pool = ThreadPoolExecutor(_JOBS_AT_ONCE)
        try:
            for future in [need(name) for name in names]:
                future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return tables

    def scan(self, name: str) -> str:
        """DuckDB's way to read a table that Spark wrote."""
        root = quote(glob.escape(os.fspath(self._scratch)))
        if self.path(name).parent == self.folder:
            root = "internal.parquet_folder()"
        return f"read_parquet({root} || '/{name}/**/*.parquet', hive_partitioning := false)"

    def mirror(self, con: duckdb.DuckDBPyConnection, name: str) -> bool:
        """Fills DuckDB's table of this name, or else puts a view in its place and returns True."""
        size = sum(file.stat().st_size for file in self.path(name).rglob("*.parquet"))
        columns = con.execute(f"describe {name}").fetchall()
        typed = ", ".join(f'"{column}"::{kind} as "{column}"' for column, kind, *_ in columns)
        rows = f"select {typed} from {self.scan(name)}"
        if size <= _COPIED_BYTES:
            con.execute(f"delete from {name}; insert into {name} {rows}").fetchall()
        else:
            con.execute(f"drop table memory.{name}; create view memory.{name} as {rows}").fetchall()
        return size > _COPIED_BYTES


def _done() -> Future[None]:
    future: Future[None] = Future()
    future.set_result(None)
    return future
