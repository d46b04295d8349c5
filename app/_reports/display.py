"""Headings and cells as people read them, for pages and charts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import pyarrow as pa

from probewave._errors import ProbewaveError
from probewave._presentation import clock
from probewave._presentation.units import stated

from .querying import Result, Section
from .wording import SENTENCE

PAGE_ROWS = 200
MISSING = "–"
_TO_A_TENTH = ("_pct", "_kmh", "_mph", "_minutes", "_min", "_km", "_mi")
_AMOUNTS = ("vehicle_km", "vehicle_mi", "vehicle_hours", "_kg")
_ENDS = ("_low", "_high")


@dataclass(frozen=True)
class Figure:
    heading: str
    value: str
    numeric: bool
    notes: list[str]


@dataclass(frozen=True)
class Grid:
    """A table of text. `caption` explains a pivot's cells; `left_out` counts rows not shown."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    left_out: int
    caption: str = ""


def plain(text: str) -> str:
    """Control characters and direction marks in a name are shown, and not obeyed."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def label(column: str, labels: Mapping[str, str]) -> str:
    """The @column label, or else `mean_speed_kmh` as "Mean speed (km/h)"."""
    if column in labels:
        return plain(labels[column])
    words, unit = stated(column)
    text = f"{words} ({unit})" if unit else words
    return plain(text[:1].upper() + text[1:])


def is_numeric(column: pa.ChunkedArray) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(test(column.type) for test in tests)


def texts(result: Result, table: pa.Table, column: str) -> list[str]:
    """A column's cells. A simulated site or recording says so, if its name does not."""
    values = table[column].to_pylist()
    places = _places(values, column)
    if column.split("_")[-1] in ("id", "no", "year"):  # these name, and do not count
        values = [str(value) if isinstance(value, int) else value for value in values]
    marked = {n for n in result.provenance.simulated_names(column) if "simulated" not in n.lower()}
    return [_text(value, places) + " (simulated)" * (str(value) in marked) for value in values]


def _places(values: Sequence[Any], column: str) -> int | None:
    """Decimal places for a column of like numbers; None where their sizes differ widely."""
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v]
    if all(size.is_integer() for size in sizes):
        return 0
    if "per" in column.split("_") and column.endswith(("_km", "_mi", *_AMOUNTS)):
        column = ""  # a rate, such as per_vehicle_km, may be of any size
    if column.endswith(_AMOUNTS) and max(sizes) >= 10:
        return 0
    if column.endswith(_TO_A_TENTH) and max(sizes) >= 1:
        return 1
    if column.endswith("_min"):
        return 2
    if max(sizes) < 10 * min(sizes):
        return _significant(min(sizes))
    return None


def _significant(value: float) -> int:
    """The decimal places that show three digits."""
    return max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0


def _text(value: Any, places: int | None) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and math.isfinite(value):
        places = _significant(value) if places is None else places
        return f"{value:.2e}" if places > 8 else f"{value:z,.{places}f}"
    if isinstance(value, int | Decimal):
        return f"{value:,}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}".strip()
    if isinstance(value, date):
        return clock.day(value)
    return plain(str(value))


def keys(result: Result, table: pa.Table, column: str) -> list[str]:
    """Cells that name a group, and so are not rounded into one another."""
    if not is_numeric(table[column]):
        return texts(result, table, column)
    return [MISSING if v is None else f"{float(v):.12g}" for v in table[column].to_pylist()]


def _intervals(table: pa.Table, column: str) -> list[str]:
    """From the columns NAME_low and NAME_high, rounded as NAME is. Blank where there is none."""
    if not all(column + end in table.column_names for end in _ENDS):
        return [""] * table.num_rows
    places = _places(table[column].to_pylist(), column)
    ends = zip(*(table[column + end].to_pylist() for end in _ENDS), strict=True)
    return ["" if None in pair else " to ".join(_text(v, places) for v in pair) for pair in ends]


def _shown_columns(result: Result, table: pa.Table) -> list[str]:
    names = table.column_names
    ranged = [name for name in names if all(name + end in names for end in _ENDS)]
    ends = {name + end for name in ranged for end in _ENDS}
    return [name for name in names if name not in ends and name not in result.report.hidden]


def grid(result: Result, section: Section) -> Grid:
    if section.query.pivot:
        hidden = set(result.report.hidden) & set(section.table.column_names)
        return _pivoted(result, section.table.drop_columns(list(hidden)), section.query.pivot)
    table = section.table.slice(0, PAGE_ROWS)
    names = _shown_columns(result, table)
    columns = [
        [
            f"{cell} ({interval})" if interval else cell
            for cell, interval in zip(texts(result, table, n), _intervals(table, n), strict=True)
        ]
        for n in names
    ]
    return Grid(
        headings=[label(name, result.report.labels) for name in names],
        numeric=[is_numeric(table[name]) for name in names],
        rows=[list(row) for row in zip(*columns, strict=True)],
        left_out=section.table.num_rows - table.num_rows,
    )


def figures(result: Result, section: Section) -> list[list[Figure]]:
    """Each row's values, with their intervals and any column typical_NAME beneath them."""
    table = section.table.slice(0, PAGE_ROWS)
    names = _shown_columns(result, table)
    names = [n for n in names if not (n.startswith("typical_") and n[len("typical_") :] in names)]
    rows: list[list[Figure]] = [[] for _ in range(table.num_rows)]
    for name in names:
        usual = [MISSING] * table.num_rows
        if f"typical_{name}" in table.column_names:
            usual = texts(result, table, f"typical_{name}")
        heading, numeric = label(name, result.report.labels), is_numeric(table[name])
        cells = zip(rows, texts(result, table, name), _intervals(table, name), usual, strict=True)
        for row, value, interval, typical in cells:
            notes = [interval, f"typical: {typical}" * (typical != MISSING)]
            row.append(Figure(heading, value, numeric, list(filter(None, notes))))
    return rows


def sentences(section: Section) -> list[str]:
    return [text for text in section.table[SENTENCE].to_pylist() if text]


def _pivoted(result: Result, table: pa.Table, roles: Mapping[str, str]) -> Grid:
    labels = result.report.labels
    names = [name for name in table.column_names if name not in roles.values()]
    across = keys(result, table, roles["across"])
    cells = texts(result, table, roles["value"])
    caption = label(roles["value"], labels)
    if "spread" in roles:
        spreads = texts(result, table, roles["spread"])
        cells = [c if s == MISSING else f"{c} ± {s}" for c, s in zip(cells, spreads, strict=True)]
        caption += f" ± {label(roles['spread'], labels)}"
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    row_keys = (keys(result, table, name) for name in names)
    for heading, cell, *key in zip(across, cells, *row_keys, strict=True):
        if heading in rows.setdefault(tuple(key), {}):
            raise ProbewaveError(
                f"@pivot has two values for one cell, under {heading}. Aggregate them in the query."
            )
        rows[tuple(key)][heading] = cell
    headings = list(dict.fromkeys(across))
    meaning, _, unit = label(roles["across"], labels).removesuffix(")").partition(" (")
    unit = unit if unit in ("", "%") else f" {unit}"
    body = [[*key, *(row.get(h, MISSING) for h in headings)] for key, row in rows.items()]
    return Grid(
        headings=[*(label(name, labels) for name in names), *(h + unit for h in headings)],
        numeric=[*(is_numeric(table[name]) for name in names), *[True] * len(headings)],
        rows=body[:PAGE_ROWS],
        left_out=len(body[PAGE_ROWS:]),
        caption=f"Cells: {caption}. Columns: {meaning}.",
    )
