"""Small tables that are not trajectories, such as emission coefficients, read like any other."""

import os
from collections.abc import Mapping

import duckdb
import pyarrow as pa

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.finding import find_sources
from probewave.loaders.trajectories import any_table
from probewave.loaders.trajectories.reading import ReadOptions
from probewave.loaders.trajectories.roles import listed

from . import units
from .cells import Cells, decimal_mark
from .dates import milliseconds


class AuxiliaryTable:
    """CSV in any dialect, Parquet, xlsx or a data frame. Errors are InputError, and name the file.

    `names` are the header's cells. With no header they are 1, 2, 3 and so on.
    """

    def __init__(self, given: str | os.PathLike[str] | object, options: ReadOptions | None = None):
        self._options = options or ReadOptions()
        self.source, *others = find_sources(given)
        if others:
            raise InputError(f"{shown(given, 300)}: holds several files. Give one.")
        grids = any_table.open_grids(self.source, self._options)
        self._grid = max(grids.values(), key=lambda grid: len(grid.sample))
        self.names = self._grid.names
        if not self._grid.sample:
            raise self.source.error("has a header and no rows. Check the export.")

    def find(self, *names: str) -> str | None:
        """The first column with one of these names, whatever its case and punctuation."""
        own = {units.plain(name): name for name in reversed(self.names)}
        return next((own[key] for key in map(units.plain, names) if key in own), None)

    def read(self, kinds: Mapping[str, str], time_zone: str = "UTC") -> pa.Table:
        """The named columns, and `row_no`. Empty cells are NULL; unreadable ones are refused.

        A kind is 'number', 'text' or 'clock' (milliseconds since 1970, or since midnight).
        """
        indexes = [self._index(name) for name in kinds]
        try:
            values = self._expressions(indexes, list(kinds.values()))
        except InputError as error:
            raise self.source.error(str(error)) from None
        batches = list(self._grid.batches(sorted(set(indexes))))
        cells = Cells(self._grid, ".")
        filled = f"from raw where not {cells.blank(indexes)}"
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as con:
            con.execute("set TimeZone = ?", [time_zone]).fetchall()
            con.register("raw", pa.concat_tables(batches))
            for name, index, value in zip(kinds, indexes, values, strict=True):
                self._check(con, name, cells.present(index), value)
            query = f"select {', '.join(values)}, row_no {filled} order by row_no"
            return con.sql(query).to_arrow_table().rename_columns([*kinds, "row_no"])

    def _index(self, name: str) -> int:
        found = name if name in self.names else self.find(name)
        if found is None:
            raise self.source.error(
                f"no column '{shown(name)}'. Found: {listed(self._grid)}. Add or rename one."
            )
        return self.names.index(found)

    def _expressions(self, indexes: list[int], kinds: list[str]) -> list[str]:
        grid = self._grid
        numbers = [index for index, kind in zip(indexes, kinds, strict=True) if kind == "number"]
        cells = Cells(grid, self._options.decimal or decimal_mark(grid, numbers))
        makers = {
            "number": lambda i: f"case when isfinite({cells.number(i)}) then {cells.number(i)} end",
            "text": cells.text,
            "clock": lambda i: milliseconds(grid, i, self._options.date_format),
        }
        return [makers[kind](index) for index, kind in zip(indexes, kinds, strict=True)]

    def _check(self, con: duckdb.DuckDBPyConnection, name: str, cell: str, value: str) -> None:
        bad = con.execute(
            f"select row_no, problem, {cell} from raw where problem is not null "
            f"or ({cell} is not null and {value} is null) order by row_no limit 1"
        ).fetchall()
        for row, problem, text in bad:
            cause = problem or f"cannot read '{shown(text)}' in column {shown(name)}"
            raise self.source.error(f"line {row}: {cause}. Mend or delete that line.")
