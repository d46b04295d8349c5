"""Reads a table on the cluster, and stages its rows by the same SELECT as on DuckDB."""

import re
from itertools import accumulate
from typing import Any

import sqlglot
from pyspark.sql import functions as f

from probewave.loaders.errors import InputError
from probewave.loaders.files.parts import with_partitions
from probewave.loaders.files.source import Source
from probewave.loaders.tables import delimited, parquet
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories import any_table, staging
from probewave.loaders.trajectories.mapping import map_columns
from probewave.loaders.trajectories.reading import STAGED, Reading, ReadOptions
from probewave.sql.to_spark import to_spark

from .sources import Table, hadoop_path

_EXPORT = "Convert it first: probewave export FILE -o points.parquet."
_MISFIT = "_misfit"


def stage(spark: Any, found: Table, options: ReadOptions) -> tuple[Reading, Any]:
    """What the header says of the table, and its rows in the columns of `staging.rows`."""
    source = found.source
    grid = _grid(source, options)
    width = len(grid.names)
    grid = with_partitions(grid, dict(found.partitions))
    try:
        mapping = map_columns(grid, options, source.stem)
    except InputError as error:
        raise source.error(str(error), type(error)) from None
    if mapping.projected or any(grid.kind(index) == "duration" for index in mapping.columns):
        raise source.error(
            "Spark takes neither --road, a link column (--column link=@none ignores it) nor "
            f"times held as durations. {_EXPORT}"
        )

    paths = [hadoop_path(file) for file in found.files]
    rows, cells, problem = (_text if grid.delimiter else _parquet)(spark, paths, grid, width)
    path = f.col("_metadata.file_path")
    cells += [
        f.url_decode(f.regexp_extract(path, f"/{re.escape(n)}=([^/]*)/", 1))
        for n in grid.names[width:]
    ]
    raw = rows.select(
        *(cells[index].alias(f"c{index}") for index in mapping.columns),
        problem.cast("string").alias("problem"),
        (_row_number(rows) + grid.skipped_lines).alias("row_no"),
    )
    raw.createOrReplaceTempView("raw")
    staged = spark.sql(_translated(mapping.reading.select or ""))
    staged.createOrReplaceTempView("raw")
    typed = (
        f"try_cast({name if name in staged.columns else 'null'} as {kind}) as {name}"
        for name, kind in STAGED.items()
    )
    return mapping.reading, spark.sql(_translated(f"select {', '.join(typed)} from raw"))


def _translated(select: str) -> str:
    return to_spark(sqlglot.parse_one(select, read="duckdb"))


def _grid(source: Source, options: ReadOptions) -> Grid:
    if staging.format_of(source, options) is any_table:
        if source.head.startswith(parquet.MAGIC):
            return parquet.open_grid(source)
        if not source.head.startswith((b"PK", b"\xff\xfe", b"\xfe\xff")) and not options.encoding:
            [grid] = any_table.open_grids(source, options).values()
            if grid.skipped_lines == grid.headed and not (grid.headed and grid.delimiter == " "):
                return grid
    raise source.error(
        f"Spark reads Parquet, and tables in UTF-8 text with nothing above the header. {_EXPORT}"
    )


def _parquet(spark: Any, paths: list[str], grid: Grid, width: int) -> tuple[Any, list[Any], Any]:
    rows = spark.read.parquet(*paths)
    cells = [rows["`" + name.replace("`", "``") + "`"] for name in grid.names[:width]]
    cells = [c.cast("string") if grid.kind(i) == "text" else c for i, c in enumerate(cells)]
    return rows, cells, f.lit(None)


def _text(spark: Any, paths: list[str], grid: Grid, width: int) -> tuple[Any, list[Any], Any]:
    if grid.delimiter == " ":
        rows = spark.read.text(paths)
        line = f.btrim("value", f.lit(" \t"))
        fields = f.split(line, "[ \t]+")
        fits = f.size(fields) == width
        problem = f.when(~fits & (line != ""), delimited.WRONG_WIDTH)
        return rows, [f.when(fits, f.get(fields, index)) for index in range(width)], problem
    from pyspark.sql.types import StringType, StructField, StructType

    dialect = {"sep": grid.delimiter, "header": grid.headed, "escape": '"'}
    names = spark.read.csv(paths[0], **dialect).columns
    schema = StructType([StructField(name, StringType()) for name in [*names, _MISFIT]])
    # With the schema not enforced, a file whose header differs from the first's is an error.
    rows = spark.read.csv(
        paths, schema, enforceSchema=len(paths) == 1, columnNameOfCorruptRecord=_MISFIT, **dialect
    )
    fits = rows[_MISFIT].isNull()
    cells = [f.when(fits, f.coalesce(rows[index], f.lit(""))) for index in range(width)]
    return rows, cells, f.when(~fits, delimited.WRONG_WIDTH)


def _row_number(rows: Any) -> Any:
    """Counts rows from 1 in the order of the files. The driver sees one count per partition."""
    place = f.struct("_metadata.file_path", "_metadata.file_block_start")
    counts = rows.select(f.spark_partition_id().alias("part"), place.alias("place"))
    parts = counts.groupBy("part").agg(f.min("place"), f.count("*")).collect()
    parts.sort(key=lambda part: tuple(part[1]))
    starts = dict(zip((p[0] for p in parts), accumulate([0, *(p[2] for p in parts)]), strict=False))
    table = ", ".join(f"{starts.get(part, 0)}L" for part in range(max(starts, default=0) + 1))
    # The low 33 bits of this ID count the rows of a partition.
    within = f.monotonically_increasing_id() % 2**33
    return f.get(f.expr(f"array({table})"), f.spark_partition_id()) + within + 1
