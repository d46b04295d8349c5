"""Files that are parts of one table, as Spark, Dask, Arrow, Polars and DuckDB write them.

Only the names that these tools give count. `run_1.csv` and `run_2.csv`, or `seed=1/out.csv` and
`seed=2/out.csv`, are more likely separate runs, whose traffic must not be added up.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple
from urllib.parse import unquote

import pyarrow as pa

from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid

_PART = re.compile(r"part[-.]\d+|[0-9a-f]{32}-\d+\.")
_NUMBERED = re.compile(r"(data_\d+|0\d{7})\.")
_PARTITION = re.compile(r"([^=]+)=(.*)")
_NULL = ("__HIVE_DEFAULT_PARTITION__", "NULL")


class Part(NamedTuple):
    # The folder of the whole table.
    table: PurePath
    # Columns that stand in folder names, as in lane=2/.
    partitions: dict[str, str]


def part_at(path: str) -> Part | None:
    file = PurePath(path)
    folder, partitions = file.parent, {}
    while match := _PARTITION.fullmatch(folder.name):
        partitions[unquote(match[1])] = "" if match[2] in _NULL else unquote(match[2])
        folder = folder.parent
    signs = bool(partitions) + bool(_NUMBERED.match(file.name)) + (file.suffix == ".parquet")
    return Part(folder, partitions) if _PART.match(file.name) or signs >= 2 else None


def with_partitions(grid: Grid, partitions: dict[str, str]) -> Grid:
    """The table with a column of text for each partition that it does not hold itself."""
    held = set(map(units.plain, grid.names))
    extra = {name: value for name, value in partitions.items() if units.plain(name) not in held}
    if not extra:
        return grid
    values = dict(enumerate(extra.values(), len(grid.names)))

    def batches(wanted: Sequence[int]) -> Iterator[pa.Table]:
        for batch in grid.batches([index for index in wanted if index not in values] or [0]):
            for index in values.keys() & wanted:
                batch = batch.append_column(f"c{index}", pa.repeat(values[index], len(batch)))
            yield batch

    return replace(
        grid,
        names=[*grid.names, *extra],
        sample=[[*row, *extra.values()] for row in grid.sample],
        kinds=grid.kinds and grid.kinds + ["text"] * len(extra),
        batches=batches,
        quick_batches=None,
    )
