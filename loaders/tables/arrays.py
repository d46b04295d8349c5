"""Between NumPy, Arrow and DuckDB, without the slow import of pandas that they set off."""

import duckdb
import numpy as np
import pyarrow as pa


def integers(values: np.ndarray) -> pa.Array:
    data = np.ascontiguousarray(values, np.int64)
    return pa.Array.from_buffers(pa.int64(), len(data), [None, pa.py_buffer(data)])


def doubles(values: np.ndarray) -> pa.Array:
    data = np.ascontiguousarray(values, np.float64)
    return pa.Array.from_buffers(pa.float64(), len(data), [None, pa.py_buffer(data)])


def floats_of(column: pa.ChunkedArray) -> np.ndarray:
    """A column of doubles with no NULL."""
    chunks = (np.frombuffer(c.buffers()[1], float, len(c), 8 * c.offset) for c in column.chunks)
    return np.concatenate([np.empty(0), *chunks])


def register(con: duckdb.DuckDBPyConnection, name: str, table: pa.Table | pa.RecordBatch) -> None:
    con.register(name, _Stream(table))


class _Stream:
    """Hides that a table is pyarrow's, which DuckDB would scan through pandas."""

    def __init__(self, table: pa.Table | pa.RecordBatch) -> None:
        self.__arrow_c_stream__ = table.__arrow_c_stream__
        self.__arrow_c_schema__ = table.schema.__arrow_c_schema__
