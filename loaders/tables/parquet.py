"""Parquet files, which tables in memory also become."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source

from . import export_labels
from .arrays import integers
from .grid import SAMPLE_ROWS, Grid

MAGIC = b"PAR1"
_BATCH_ROWS = 250_000


@contextmanager
def open_parquet(source: Source) -> Iterator[Any]:
    """The file as a `pyarrow.parquet.ParquetFile`. Damage raises InputError."""
    import pyarrow.parquet as pq

    try:
        with source.open() as stream:
            yield pq.ParquetFile(stream, pre_buffer=False)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise source.error(
            f"the Parquet data is truncated or damaged ({shown(error, 60)}). Copy the file again."
        ) from None


def open_grid(source: Source) -> Grid:
    with open_parquet(source) as file:
        schema, metadata = file.schema_arrow, file.metadata.metadata or {}
        first = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
        columns = [_as_text(column) for column in first.columns] if first else []
    return Grid(
        names=schema.names,
        sample=[list(row) for row in zip(*columns, strict=True)],
        kinds=[_kind(kind) for kind in schema.types],
        simulated=metadata.get(b"simulated") == b"true",
        labels=export_labels.read(metadata),
        batches=partial(_batches, source),
    )


def _as_text(column: pa.Array) -> list[str]:
    try:
        return [cell or "" for cell in column.cast(pa.large_string()).to_pylist()]
    except pa.ArrowException:
        return [""] * len(column)


def _kind(kind: pa.DataType) -> str:
    if pa.types.is_dictionary(kind):
        return _kind(kind.value_type)
    if pa.types.is_timestamp(kind):
        return "timestamp"
    if pa.types.is_duration(kind):
        return "duration"
    numeric = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    return "number" if numeric else "text"


def _plain(column: pa.Array) -> pa.Array:
    """The column in a type that SQL reads as `_kind` says."""
    if pa.types.is_dictionary(column.type):
        return _plain(column.dictionary_decode())
    if pa.types.is_duration(column.type):
        return column.cast(pa.duration("ms"), safe=False).cast(pa.int64())
    if pa.types.is_float16(column.type):
        return column.cast(pa.float64())
    if _kind(column.type) == "text" and not pa.types.is_nested(column.type):
        return column.cast(pa.large_string())
    return column if _kind(column.type) != "text" else pa.nulls(len(column), pa.string())


def _batches(source: Source, wanted: Sequence[int]) -> Iterator[pa.Table]:
    with open_parquet(source) as file:
        names = {f"c{index}": file.schema_arrow.names[index] for index in wanted}
        row = 1
        for batch in file.iter_batches(_BATCH_ROWS, columns=names.values(), use_threads=False):
            columns = {key: _plain(batch.column(name)) for key, name in names.items()}
            columns["row_no"] = integers(np.arange(row, row + batch.num_rows))
            columns["problem"] = pa.nulls(batch.num_rows, pa.string())
            yield pa.Table.from_arrays(list(columns.values()), list(columns))
            row += batch.num_rows
