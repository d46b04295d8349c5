"""Registers the same UDFs in Spark, and gets their code to its executors."""

import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from .registry import code_version, plain, udfs


def _by_name(name: str) -> Callable[..., pa.Array]:
    """Only the name is pickled: each executor imports the function, and caches its kernels."""

    def call(*columns: pa.Array) -> pa.Array:
        udf = udfs()[name]
        # Unlike DuckDB, Spark does not convert arguments to the declared types.
        typed = [
            plain(column) if column.type == kind else plain(column).cast(kind)
            for column, kind in zip(columns, udf.parameters.values(), strict=True)
        ]
        return udf.function(*typed)

    return call


def register(spark: Any) -> None:
    from pyspark.sql.functions import arrow_udf
    from pyspark.sql.pandas.types import from_arrow_type

    for udf in udfs().values():
        spark.udf.register(udf.name, arrow_udf(_by_name(udf.name), from_arrow_type(udf.returns)))


def archive(folder: Path) -> Path:
    """This package as a zip file that Python can import, for `addPyFile`."""
    here = Path(__file__).parent
    path = folder / f"probewave-udfs-{code_version()[:12]}.zip"
    with zipfile.ZipFile(path, "w") as bundle:
        bundle.writestr("probewave/__init__.py", "")
        for file in [*here.rglob("*.py"), *here.rglob("*.csv")]:
            bundle.write(file, f"probewave/udfs/{file.relative_to(here).as_posix()}")
    return path


def self_test(_: Iterator[Any]) -> Iterator[str]:
    """Run on an executor: imports every UDF, and says from where."""
    import pandas  # noqa: F401  (Spark's Arrow workers need it)

    udfs()
    yield __file__
