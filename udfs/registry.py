"""The one list of UDFs, and their registration in DuckDB."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from .spec import Udf

if TYPE_CHECKING:
    import duckdb

_MODULES = (
    "denoising.functions",
    "binning",
    "ptm.inversion",
    "emissions.power",
    "emissions.rates",
    "ptm.trajectory_errors",
    "traffic.functions",
    "corridor.functions",
)
_SCALARS = {
    pa.bool_(): "BOOLEAN",
    pa.int32(): "INTEGER",
    pa.int64(): "BIGINT",
    pa.float32(): "FLOAT",
    pa.float64(): "DOUBLE",
    pa.string(): "VARCHAR",
}


@cache
def udfs() -> dict[str, Udf]:
    return {
        udf.name: udf for name in _MODULES for udf in import_module(f".{name}", __package__).UDFS
    }


@cache
def code_version() -> str:
    """A digest of this package's source, so that a corrected formula rebuilds stored results."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def sql_type(arrow: pa.DataType) -> str:
    if pa.types.is_list(arrow) or pa.types.is_large_list(arrow):
        return f"{sql_type(arrow.value_type)}[]"
    if pa.types.is_struct(arrow):
        fields = (f'"{field.name}" {sql_type(field.type)}' for field in arrow)
        return f"STRUCT({', '.join(fields)})"
    return _SCALARS[arrow]


def plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column


def _adapter(udf: Udf) -> Callable[..., pa.Array]:
    def call(*columns: pa.ChunkedArray) -> pa.Array:
        return udf.function(*map(plain, columns))

    # DuckDB counts the parameters of the function that it is given.
    kind = inspect.Parameter.POSITIONAL_ONLY
    signature = inspect.Signature([inspect.Parameter(f"p{name}", kind) for name in udf.parameters])
    call.__dict__["__signature__"] = signature
    return call


def register(con: "duckdb.DuckDBPyConnection") -> None:
    """Adds the UDFs to a root connection, and so to its cursors, unless it has them."""
    import duckdb  # not on Spark's executors, which import this module

    modes: dict[str, Any] = {"type": "arrow", "null_handling": "special"}
    for udf in udfs().values():
        parameters: list[Any] = [duckdb.sqltype(sql_type(t)) for t in udf.parameters.values()]
        returns = duckdb.sqltype(sql_type(udf.returns))
        try:
            con.create_function(udf.name, _adapter(udf), parameters, returns, **modes)
        except (duckdb.NotImplementedException, duckdb.CatalogException):
            if _has(con, udf.name):
                return
            raise


def _has(con: "duckdb.DuckDBPyConnection", name: str) -> bool:
    """Slow, as it lists every function."""
    return bool(con.execute(f"from duckdb_functions() where function_name = '{name}'").fetchall())
