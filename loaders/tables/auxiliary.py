"""Small tables that are not trajectories, such as emission coefficients, read like any other."""

from collections.abc import Collection, Sequence
from typing import Any

import duckdb
import pyarrow as pa

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.finding import find_sources
from probewave.loaders.trajectories import any_table
from probewave.loaders.trajectories.reading import ReadOptions

from . import units
from .cells import Cells, decimal_mark


def read_rows(path: str, wanted: Sequence[str], numbers: Collection[str]) -> list[dict[str, Any]]:
    """The `wanted` columns that a CSV, Parquet or xlsx file has, if any, and `row_no`.

    A name is found whatever its case and punctuation. Those not in `numbers` are text. Empty cells
    are None, and unreadable ones raise InputError.
    """
    source, *others = find_sources(path)
    if others:
        raise InputError(f"{shown(path, 300)}: holds several files. Give one.")
    grid = max(any_table.open_grids(source, ReadOptions()).values(), key=lambda g: len(g.sample))
    if not grid.sample:
        raise source.error("has a header and no rows. Check the export.")
    plain = [units.plain(name) for name in grid.names]
    at = {
        name: grid.names.index(name) if name in grid.names else plain.index(units.plain(name))
        for name in wanted
        if units.plain(name) in plain
    }
    if not at:
        return []
    try:
        cells = Cells(grid, decimal_mark(grid, [at[name] for name in at if name in numbers]))
        values = {
            name: cells.finite(index) if name in numbers else cells.text(index)
            for name, index in at.items()
        }
    except InputError as error:
        raise source.error(str(error)) from None
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as con:
        con.register("raw", pa.concat_tables(list(grid.batches(sorted(at.values())))))
        for name, value in values.items():
            if fault := _first_fault(con, name, cells.present(at[name]), value):
                raise source.error(f"{fault}. Mend or delete that line.")
        filled = f"from raw where not {cells.blank(at.values())} order by row_no"
        rows = con.execute(f"select {', '.join(values.values())}, row_no {filled}").fetchall()
    return [dict(zip([*values, "row_no"], row, strict=True)) for row in rows]


def _first_fault(con: duckdb.DuckDBPyConnection, name: str, cell: str, value: str) -> str | None:
    bad = con.execute(
        f"select row_no, problem, {cell} from raw where problem is not null "
        f"or ({cell} is not null and {value} is null) order by row_no limit 1"
    ).fetchall()
    for row, problem, text in bad:
        cause = problem or f"cannot read '{shown(text)}' in column {shown(name)}"
        return f"line {row}: {cause}"
    return None
