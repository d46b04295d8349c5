"""Runs models on Spark, and keeps Spark and a DuckDB file in view of the same relations.

Spark writes each table as Parquet. DuckDB gets a copy of a small one, and a view of a large one.
What only DuckDB has, such as the settings, reaches Spark as Parquet too.
"""

import glob
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._store.database import quote
from probewave.sql.catalog import Model, models
from probewave.sql.compose import expand
from probewave.sql.scheduler import Job, side_by_side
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
        self._known: set[str] = set()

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
        self._known.add(name)

    def take(self, con: duckdb.DuckDBPyConnection, name: str) -> None:
        """Gives Spark a table of DuckDB's, as it is now."""
        path = self._scratch / f"{name}.{len(list(self._scratch.iterdir()))}.parquet"
        con.execute(f"copy {name} to {quote(path)} (format parquet)").fetchall()
        self._offer(name, path, self.spark.read)

    def build(
        self,
        con: duckdb.DuckDBPyConnection,
        names: Iterable[str],
        model_of: Callable[[str], Model | None],
        announce: Callable[[Model], None] = lambda _: None,
    ) -> list[str]:
        """Computes these models and all that they need, several at once. Returns the new tables.

        A relation for which `model_of` gives no model is taken from DuckDB.
        """
        inputs: dict[str, set[str]] = {}

        def need(name: str) -> None:
            if name in self._known or name in inputs:
                return
            model = model_of(name)
            read = {i for i in model.inputs if "." in i or i in models()} if model else set()
            for source in sorted(read):
                need(source)
            inputs[name] = read

        def compute(name: str, model: Model) -> None:
            if model.kind == "table":
                announce(model)
                self.write(name, self.query(model))
            elif model.kind == "view":
                self.query(model).createOrReplaceTempView(spark_name(name))
            self._known.add(name)

        def jobs_of(name: str) -> list[Job]:
            if model := model_of(name):
                return [partial(compute, name, model)]
            self.take(con, name)
            return []

        for name in names:
            need(name)
        side_by_side(inputs, jobs_of, _JOBS_AT_ONCE)
        return [name for name in inputs if (model := model_of(name)) and model.kind == "table"]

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
