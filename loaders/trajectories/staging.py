"""Puts the rows of any format into DuckDB, as the one relation `staging.rows`."""

from collections.abc import Iterable, Iterator

import duckdb
import numpy as np
import pyarrow as pa

from probewave.loaders.files.source import Source
from probewave.loaders.tables.arrays import integers, register

from .formats import FORMATS
from .reading import STAGED, Format, Reading, ReadOptions

_INSERT_BYTES = 64 << 20


def is_companion(source: Source) -> bool:
    """Whether some format reads the file beside another, rather than on its own."""
    tests = (getattr(module, "is_companion", None) for module in FORMATS)
    return any(test(source) for test in tests if test)


def format_of(source: Source, options: ReadOptions) -> Format:
    return next(module for module in FORMATS if module.recognises(source, options))


def read(source: Source, options: ReadOptions) -> Reading:
    return format_of(source, options).read(source, options)


class Stage:
    """Fills the schema `staging`. Files share a table where they have the same columns, so that
    columns that a format lacks take no memory."""

    def __init__(self, con: duckdb.DuckDBPyConnection) -> None:
        self._con = con
        self._tables: dict[tuple[str, ...], str] = {}

    def add(self, file_id: int, reading: Reading) -> int:
        """Stages a file, and returns the number of its rows."""
        selects = self._selects(reading)
        count, inserts = 0, {}
        for select in reading.arrange(self._con, selects) if reading.arrange else selects:
            if select not in inserts:
                inserts[select] = self._insert(file_id, select)
            count += self._con.execute(inserts[select]).fetchall()[0][0]
        self._con.unregister("raw")
        return count

    def finish(self) -> None:
        """Creates the view `staging.rows` over all that was added."""
        selects = []
        for columns, table in self._tables.items():
            items = (n if n in columns else f"null::{kind} as {n}" for n, kind in STAGED.items())
            selects.append(f"select file_id, {', '.join(items)} from {table}")
        self._con.execute(f"create view staging.rows as {' union all '.join(selects)}").fetchall()

    def release(self) -> None:
        for table in self._tables.values():
            self._con.execute(f"drop table {table}").fetchall()

    def _selects(self, reading: Reading) -> Iterator[str]:
        """Registers each batch in turn as `raw`, and gives the SELECT that stages it."""
        offered = 0
        for batch in _gathered(reading.batches):
            cells = (field.type for field in batch.schema if field.name != "row_no")
            quick = any(kind != pa.string() for kind in cells) and reading.quick_select
            if "row_no" not in batch.schema.names:
                numbers = np.arange(offered + 1, offered + 1 + batch.num_rows)
                batch = batch.append_column("row_no", integers(numbers))
            offered += batch.num_rows
            register(self._con, "raw", batch)
            yield quick or reading.select or "select * from raw"

    def _insert(self, file_id: int, select: str) -> str:
        offered = {row[0] for row in self._con.execute(f"describe {select}").fetchall()}
        columns = tuple(name for name in STAGED if name in offered)
        if columns not in self._tables:
            self._tables[columns] = f"staging.rows_{len(self._tables)}"
            typed = ", ".join(f"{name} {STAGED[name]}" for name in columns)
            create = f"create table {self._tables[columns]} (file_id integer, {typed})"
            self._con.execute(create).fetchall()
        items = ", ".join(f"try_cast({name} as {STAGED[name]})" for name in columns)
        return f"insert into {self._tables[columns]} select {file_id}, {items} from ({select})"


def _gathered(batches: Iterable[pa.Table | pa.RecordBatch]) -> Iterator[pa.Table]:
    """Runs of batches with one schema as larger tables, which DuckDB inserts twice as fast."""
    held: list[pa.Table] = []
    size = 0
    for batch in batches:
        if held and (size > _INSERT_BYTES or batch.schema != held[0].schema):
            yield pa.concat_tables(held)
            held, size = [], 0
        held.append(batch if isinstance(batch, pa.Table) else pa.Table.from_batches([batch]))
        size += batch.nbytes
    if held:
        yield pa.concat_tables(held)
