"""SQL that turns a table's cells into numbers, IDs and classes, however they are spelled.

Column i of the table is called `c<i>`, so no name from a file ever reaches the SQL.
"""

import re
from collections.abc import Iterable

from probewave.loaders.errors import InputError, shown

from . import units
from .grid import BLANK, MISSING, Grid

# Each pattern can only be a number with that decimal mark.
_ONLY_WITH = {
    mark: re.compile(
        rf"[-+−]?(?:(?:0?|\d{{4,}})[{mark}]\d+|\d+[{mark}](?:\d\d?|\d{{4,}})|\d+[{mark}]\d+[eE][-+]?\d+"
        rf"|\d{{1,3}}(?:[{other}\s]\d{{3}})+[{mark}]\d+|\d{{1,3}}(?:[{other}]\d{{3}}){{2,}})"
    )
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"-?[0-9]+\.?[0-9]*([eE][-+]?[0-9]+)?")
_SHORT = re.compile(r"-?[0-9]{1,20}(\.[0-9]*)?")
_TYPOGRAPHIC, _ASCII = "−０１２３４５６７８９．－", "-0123456789.-"
_AS_ASCII = str.maketrans(_TYPOGRAPHIC, _ASCII)
_SPACES = " \u00a0\u202f\u2009’"
_CLASSES = {
    "bicycle": ("bicycle", "bike", "cyclist", "e-bike", "ebike", "pedelec"),
    "motorcycle": ("motorcycle", "motorbike", "moped"),
    "car": ("car", "auto", "automobile", "passenger", "sedan", "suv", "van", "taxi", "pickup"),
    "truck": ("truck", "lorry", "hgv", "semi", "trailer"),
    "bus": ("bus", "coach"),
}


def literal(text: str) -> str:
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


def _bare(cell: str) -> str:
    """A cell without the unit typed after its number."""
    return units.of_cell(cell)[0]


def decimal_mark(grid: Grid, measures: Iterable[int]) -> str:
    """The decimal mark that the sample proves. Raises where `measures` could be read two ways."""
    measures = [index for index in measures if grid.kind(index) == "text"]
    everything = [index for index in range(len(grid.names)) if grid.kind(index) == "text"]
    for columns in (measures, everything):
        marked = (c for index in columns for c in grid.cells(index) if "." in c or "," in c)
        cells = set(map(_bare, set(marked)))
        points, commas = (sum(map(bool, map(_ONLY_WITH[m].fullmatch, cells))) for m in ".,")
        if points != commas:
            return "." if points > commas else ","
    for index in measures:
        cells = set(map(_bare, grid.cells(index)))
        for match in filter(None, map(_EITHER.fullmatch, sorted(cells))):
            # Thousands points are likely only among whole numbers, in a file with semicolons.
            if match[1] == "," or (grid.delimiter == ";" and any(map(str.isdigit, cells))):
                raise InputError(
                    f"'{match[0]}' in column {shown(grid.names[index])} may have a decimal mark or "
                    "a thousands mark. Name the decimal mark: --decimal point or --decimal comma."
                )
    return "."


class Cells:
    """Expressions on the columns of one table."""

    def __init__(self, grid: Grid, decimal: str) -> None:
        self._grid = grid
        self._decimal = decimal
        self._grouping = ("," if decimal == "." else ".") + _SPACES
        self._sampled: dict[int, list[float]] = {}

    def sampled(self, index: int) -> list[float]:
        """The numbers among the column's sampled cells."""
        if index not in self._sampled:
            values = map(self.parse, self._grid.cells(index))
            self._sampled[index] = [value for value in values if value is not None]
        return list(self._sampled[index])

    def parse(self, cell: str) -> float | None:
        """One sampled cell, read as `number` reads it."""
        if self._decimal == "." and _SHORT.fullmatch(cell):
            return float(cell)
        text = _bare(cell.strip().translate(_AS_ASCII))
        if re.fullmatch(self._grouped(), text):
            text = re.sub(f"[{self._grouping}]", "", text)
        try:
            value = float(text.replace(self._decimal, "."))
        except ValueError:
            return None
        return value if abs(value) < 1e300 else None

    def unit(self, index: int) -> str | None:
        """The unit typed beside the column's numbers, as in `12.5 km`, if there is just one."""
        found = {units.of_cell(cell)[1] for cell in self._grid.cells(index)[:50]}
        return found.pop() if len(found) == 1 else None

    def _grouped(self) -> str:
        return f"^[-+]?[1-9][0-9]{{0,2}}([{self._grouping}][0-9]{{3}})+([{self._decimal}][0-9]*)?$"

    def number(self, index: int) -> str:
        """A double, or NULL. Cells that a plain cast can read never reach the slower branch."""
        cell = f"c{index}"
        if self._grid.kind(index) != "text":
            return f"cast({cell} as double)"
        text = f"translate(trim({cell}), '{_TYPOGRAPHIC}', '{_ASCII}')"
        if unit := self.unit(index):
            text = f"trim(regexp_replace(lower({text}), '{unit}$', '', 'g'))"
        bare = f"regexp_replace({text}, '[{self._grouping}]', '', 'g')"
        grouped = f"regexp_matches({text}, '{self._grouped()}')"
        if self._decimal == ".":
            fast, slow = cell, f"case when {grouped} then {bare} else {text} end"
        else:
            fast = f"case when {cell} not like '%.%' then replace({cell}, ',', '.') end"
            slow = f"case when {grouped} then {bare} when {cell} not like '%.%' then {text} end"
            slow = f"replace({slow}, ',', '.')"
        # Outside a CASE, DuckDB would compute the slow branch's repeated parts for every row.
        either = f"coalesce(try_cast({fast} as double), try_cast({slow} as double))"
        return f"case when {cell} <> '' then {either} end"

    def finite(self, index: int) -> str:
        """Like `number`, but NULL for NaN and infinity too."""
        return f"case when isfinite({self.number(index)}) then {self.number(index)} end"

    def whole(self, index: int) -> str:
        number = self.number(index)
        if self._decimal == "," and self._grid.kind(index) == "text":
            # A spreadsheet leaves a code that was saved as 2.0 as it is.
            code = f"case when c{index} like '%.0' then try_cast(c{index} as double) end"
            number = f"coalesce({number}, {code})"
        return f"try_cast({number} as integer)"

    def text(self, index: int) -> str:
        return f"nullif(trim(cast(c{index} as varchar)), '')"

    def present(self, index: int) -> str:
        """The cell's text, or NULL for the usual marks of a missing value."""
        return f"case when lower({self.text(index)}) not in {MISSING} then {self.text(index)} end"

    def identifier(self, index: int) -> str:
        """The cell as text, except that a column of whole numbers loses its `.0` and commas."""
        text = self.text(index)
        if self._grid.kind(index) == "number":
            return f"nullif(lower(regexp_replace({text}, '[.]0+$', '')), 'nan')"
        cells = set(self._grid.cells(index))
        values = [value for value in map(self.parse, cells) if value is not None]
        whole = len(values) > len(cells) / 2 and all(v.is_integer() for v in values)
        # Trimming takes longer than all the rest of a row, and few IDs need it.
        padded = " or ".join(f"c{index} like '{s}%' or c{index} like '%{s}'" for s in " \u00a0")
        text = f"case when {padded} then {text} when c{index} <> '' then c{index} end"
        text = f"case when c{index} not in ('NA', 'N/A', 'NaN', 'nan', 'NULL') then {text} end"
        if not whole:
            return text
        number = self.number(index)
        # Digits stay as they are: a double would lose leading zeros, and the end of a long ID.
        return (
            f"case when regexp_matches(c{index}, '^[0-9]+$') then c{index} "
            f"when regexp_matches({text}, '^[0-9]+$') then {text} "
            f"when {number} = floor({number}) and abs({number}) < 1e15 "
            f"then cast(cast({number} as bigint) as varchar) else {text} end"
        )

    def numeric_identifier(self, index: int) -> str:
        """An ID that is a number by its format, so that 7, 7.0 and 007 are one."""
        number = self.number(index)
        whole = f"try_cast({number} as bigint)"
        other = self.present(index)
        return f"case when {number} = {whole} then cast({whole} as varchar) else {other} end"

    def is_plain(self, index: int) -> bool:
        """Whether the sample shows a text column of numbers that any parser reads."""
        cells = {row[index] for row in self._grid.sample}
        readable = all(cell in BLANK or _PLAIN.fullmatch(cell) for cell in map(str.strip, cells))
        return readable and self._decimal == "." and self._grid.kind(index) == "text"

    def vehicle_class(self, index: int) -> str:
        cases = " ".join(
            f"when lower({self.text(index)}) in {names} then '{name}'"
            for name, names in _CLASSES.items()
        )
        return f"case {cases} end"

    def unknown_classes(self, index: int) -> list[str]:
        known = {word for words in _CLASSES.values() for word in words}
        return [cell for cell in self._grid.cells(index) if cell.lower() not in known]

    def blank(self, indexes: Iterable[int]) -> str:
        """Whether the row has nothing in these cells. Never NULL."""
        tests = (
            f"coalesce(c{i}, '') in {BLANK}" if self._grid.kind(i) == "text" else f"c{i} is null"
            for i in indexes
        )
        return f"({' and '.join(tests)} and problem is null)"
