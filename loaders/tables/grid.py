"""A table of a file before its columns mean anything, and how its header is found."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import pyarrow as pa

from probewave.loaders.files import limits

from . import units
from .export_labels import Label

SAMPLE_ROWS = 2000
BLANK = ("", "NA")
MISSING = ("", "na", "n/a", "nan", "null", "none", "#n/a")
_VALUE = re.compile(r"[-+−(]?[.,]?\d[\d\s.,:/'’+-]*(?:[eE][-+]?\d+)?\)?|\d{4}-\d\d-\d\d.*")


@dataclass(frozen=True)
class Grid:
    """Column names, and the first rows as text: all that a mapping of columns needs."""

    names: list[str]
    sample: list[list[str]]
    # Of each column: 'text', 'number', 'timestamp' or 'duration' (in ms). All text if not given.
    kinds: list[str] = field(default_factory=list)
    # Without a header, the names are 1, 2, 3 and so on.
    headed: bool = True
    delimiter: str = ""
    # Lines of text above the first row, the header included.
    skipped_lines: int = 0
    simulated: bool = False
    labels: dict[str, Label] = field(default_factory=dict)
    # Reads the columns at these indexes, as c0, c7 and so on, with `row_no` and `problem`.
    batches: Callable[[Sequence[int]], Iterator[pa.Table]] = lambda _: iter(())
    # The same, for text: gives the second list of columns as numbers in each batch that allows it.
    quick_batches: Callable[[Sequence[int], Sequence[int]], Iterator[pa.Table]] | None = None
    _cells: dict[int, list[str]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def kind(self, index: int) -> str:
        return self.kinds[index] if self.kinds else "text"

    def cells(self, index: int) -> list[str]:
        """The column's sampled cells that hold something."""
        if index not in self._cells:
            cells = [row[index].strip() for row in self.sample]
            self._cells[index] = [cell for cell in cells if cell.lower() not in MISSING]
        return list(self._cells[index])


@lru_cache(maxsize=4096)
def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(units.of_cell(cell.strip())[0]))


def _values(row: Sequence[str]) -> int:
    return sum(map(_is_value, row))


def _words(row: Sequence[str]) -> int:
    return len({cell.strip() for cell in row if cell.strip()}) - _values(row)


def _is_units_row(row: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip() not in ("", "-")]
    known = sum(units.is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in cells)
    return known >= len(cells) / 2


def find_header(rows: Sequence[Sequence[str]], width: int) -> tuple[list[str] | None, int]:
    """The column names, if any, and the index of the first row below them.

    Titles and notes above the header are passed over, and a row of units joins the names.
    """
    top = rows[: limits.PREAMBLE_ROWS + 2]
    counts = sorted(_values(row) for row in rows[-200:] if len(row) == width and _values(row))
    usual = counts[len(counts) // 2] if counts else 1
    is_data = [len(row) == width and _values(row) > usual / 2 for row in top]
    first = is_data.index(True) if any(is_data) else len(top)
    candidates = [
        index
        for index, row in enumerate(top[:first])
        if _words(row) >= max(width / 2, 2) - 1
        and _words(row) > _values(row)
        and abs(len(row) - width) <= 1
        and not row[0].startswith("sep=")
    ]
    if not candidates:
        # A damaged first row is still a row, and must be accounted for.
        while first and _values(top[first - 1]) > _words(top[first - 1]):
            first -= 1
        return None, first if any(is_data) else 0
    if len(candidates) > 1 and _is_units_row(top[candidates[-1]]):
        candidates.pop()
    best = max(candidates, key=lambda index: (_words(top[index]), index))
    names = [cell.strip() for cell in [*top[best], ""][:width]]
    names[0] = names[0].lstrip("#% ") or names[0]
    if best + 1 < first and _is_units_row(below := [*top[best + 1], *[""] * width]):
        found = (cell.strip("()[] ") for cell in below)
        pairs = zip(names, found, strict=False)
        return [_with_unit(name, unit) for name, unit in pairs], best + 2
    return names, best + 1


def starts_late(rows: Sequence[Sequence[str]], width: int) -> bool:
    """Whether rows of values begin only below the lines in which a header is sought."""
    is_data = (len(row) == width > 1 and _values(row) > 1 for row in rows)
    return next((n for n, found in enumerate(is_data) if found), 0) > limits.PREAMBLE_ROWS + 1


def _with_unit(name: str, unit: str) -> str:
    stated = {units.split(name, role)[1] for role in units.BY_ROLE}
    return f"{name} ({unit})" if units.is_unit(unit) and unit.lower() not in stated else name


def numbered_names(width: int) -> list[str]:
    return [str(number) for number in range(1, width + 1)]
