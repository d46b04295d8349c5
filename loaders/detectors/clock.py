"""When a detector's rows were measured: which columns say so, and SQL that reads them."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise

import duckdb

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.parts import with_partitions
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells, literal
from probewave.loaders.tables.grid import Grid

from . import roles
from .reading import DetectorReadOptions, Layout
from .roles import Found

# From 1973 on, a number is a time since 1970.
DATED_MS = 10**11
_GIVEN_DATE = "date of the whole file"
_MIDNIGHT = "start of the day"
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?", re.I)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_UTC_MARK = re.compile(r".*:\d\d([.,]\d+)? *(Z|UTC|GMT|\+00(:?00)?)", re.I)
_ANY_MARK = re.compile(r".*:\d\d([.,]\d+)? *(Z|UTC|GMT|[-+][\d:]+)", re.I)
_SINCE_1970 = re.compile(r"\d{10}(\d{3})?(\.\d*)?")
# A spreadsheet counts days from 1900. These are 1970, and the years 1995 to 2063.
_SERIAL_1970, _SERIAL_DAYS = 25569, range(35000, 60000)
_NO_TIME = "null::bigint"


@dataclass(frozen=True)
class Clock:
    # SQL for stamp_ms, for wall_ms where the stamp is local, and for interval_ms where it is known.
    items: dict[str, str]
    indexes: list[int]
    name: str
    at_end: bool
    # 'local', 'marked utc', or 'stated' for any other stamp and for plain numbers.
    kind: str


def with_date(layout: Layout, options: DetectorReadOptions) -> Grid:
    """The table, with a column for a date that holds for all its rows, and one for midnight if
    numbers count from each row's own date."""
    date = layout.date or options.date
    extra = {_GIVEN_DATE: f"{date:%Y-%m-%d}"} if date else {}
    if "date" in options.columns or "hour" in map(units.plain, layout.grid.names):
        extra[_MIDNIGHT] = "00:00:00"
    return with_partitions(layout.grid, extra)


def states_zone(grid: Grid) -> bool:
    """Whether a table's times are the same in every zone: marked with one, or since 1970."""
    first = [cell.strip() for row in grid.sample[:1] for cell in row]
    stamps = (first[column.index] for column in roles.recognised(grid, "t") if first)
    return any(map(_ANY_MARK.fullmatch, first)) or any(map(_SINCE_1970.fullmatch, stamps))


def _shape(grid: Grid, column: Found) -> str:
    cells = grid.cells(column.index)[:50]
    if grid.kind(column.index) == "timestamp":
        return "dated"
    if sum(":" in cell for cell in cells) <= len(cells) / 2:
        return "number"
    hours = sum(bool(_TIME_OF_DAY.fullmatch(cell)) for cell in cells)
    return "time of day" if hours > len(cells) / 2 else "dated"


class _Stamps:
    def __init__(
        self, layout: Layout, options: DetectorReadOptions, cells: Cells, day: Found | None
    ) -> None:
        self._grid = layout.grid
        self._layout = layout
        self._options = options
        self._cells = cells
        self._day = day

    def rank(self, column: Found) -> int:
        """Of several columns, one with the whole moment is the best."""
        shape = _shape(self._grid, column)
        if shape == "number":
            return 2 if self._unit(column) else 4
        return 0 if shape == "dated" else 1 if self._day else 3

    def _unit(self, column: Found) -> str | None:
        if self._grid.kind(column.index) == "duration":
            return "ms"
        first = next(iter(self._cells.sampled(column.index)), 0)
        since_1970 = (u for u in ("s", "ms") if 1 <= first * roles.size("t", u) / DATED_MS < 50)
        return column.unit or self._cells.unit(column.index) or next(since_1970, None)

    def read(self, role: str, column: Found) -> tuple[str, str, str]:
        """SQL for the stamp and for its wall time, and the kind of clock."""
        grid, name = self._grid, self._grid.names[column.index]
        shape = _shape(grid, column)
        if shape == "number":
            return self._number(role, column)
        if shape == "time of day" and not self._day:
            raise InputError(
                f"its times have no date. Give it with --detector-date YYYY-MM-DD, or name its "
                f"column with {roles.FLAG} date=NAME."
            )
        day = self._day.index if self._day and shape == "time of day" else None
        told = column.unit == "local" or (self._options.table.false_utc and column.unit != "utc")
        arguments = grid, column.index, self._date_format(column.index if day is None else day), day
        try:
            stamp = dates.milliseconds(*arguments)
            wall = dates.wall_milliseconds(*arguments, false_utc=told)
        except InputError as error:
            raise InputError(str(error).replace("--column", roles.FLAG)) from None
        example = next(iter(grid.cells(column.index)), "")
        if column.unit == "utc" or re.search(r"(?<![a-z])utc(?![a-z])", name.lower()):
            return (stamp, wall, "local") if column.unit == "local" else (stamp, _NO_TIME, "stated")
        if _UTC_MARK.fullmatch(example):
            return stamp, wall, "local" if told else "marked utc"
        return stamp, wall, "stated" if _ANY_MARK.fullmatch(example) else "local"

    def _date_format(self, index: int) -> str | None:
        """--date-format may be meant for the probes, and a format's own for its usual exports."""
        cells = self._grid.cells(index)
        if not cells or _ISO_DAY.match(cells[0]):
            return None
        own = self._layout.date_format
        try:
            for cell in {cell.split()[0] for cell in cells}:
                datetime.strptime(cell, own or "")
        except ValueError:
            own = None
        return self._options.table.date_format or own

    def _number(self, role: str, column: Found) -> tuple[str, str, str]:
        name, unit = self._grid.names[column.index], self._unit(column)
        if not unit or unit in roles.CLOCKS:
            values = self._cells.sampled(column.index)
            days = all(int(v) in _SERIAL_DAYS for v in values) and any(v % 1 for v in values)
            what, likely = ("a spreadsheet's days", "excel") if days else ("seconds", "s")
            raise InputError(
                f"the column {shown(name)} states no unit. If it is in {what}, say "
                f"{roles.flag(role, name, likely)}. The units are s, ms, min, h and excel."
            )
        hours = self._cells.sampled(column.index) if unit == "h" and self._day else [0]
        if role == "t" and role not in self._options.columns and 24 in hours and 0 not in hours:
            raise InputError(
                f"the column {shown(name)} runs to 24. If it gives each hour's end, say "
                f"{roles.flag('end', name, 'h')}; if its start, {roles.flag('t', name, 'h')}."
            )
        number = self._cells.number(column.index)
        if unit == "excel":
            seconds = f"round(({number} - {_SERIAL_1970}) * 86400)"
            stamp = f"try_cast(1000 * {seconds} as bigint)"
            return stamp, stamp, "local"
        stamp = f"try_cast(round({number} * {roles.size(role, unit)!r}::double) as bigint)"
        if date := self._options.date:
            start_ms = str(round(1000 * date.replace(tzinfo=UTC).timestamp()))
        elif self._day and _MIDNIGHT in self._grid.names:
            day = self._day.index
            midnight = self._grid.names.index(_MIDNIGHT)
            start_ms = dates.wall_milliseconds(self._grid, midnight, self._date_format(day), day)
        else:
            return stamp, _NO_TIME, "stated"
        elapsed = f"{stamp} between -{DATED_MS} and {DATED_MS}"
        moment = f"case when {elapsed} then {stamp} + {start_ms} else {stamp} end"
        return moment, f"case when {elapsed} then {moment} end", "stated"


def read(
    layout: Layout, options: DetectorReadOptions, cells: Cells, found: dict[str, list[Found]]
) -> Clock:
    """`found` has the candidates for the roles t, end, date and interval."""
    grid = layout.grid
    days = found["date"] + [Found(i) for i, name in enumerate(grid.names) if name == _GIVEN_DATE]
    # A `day` may be a weekday, or a mere number.
    day = next((d for d in days if re.search(r"\d\D+\d", "".join(grid.cells(d.index)[:1]))), None)
    stamps = _Stamps(layout, options, cells, day)
    start, end = (min(found[role], key=stamps.rank, default=None) for role in ("t", "end"))
    if start and end and _shape(grid, start) != _shape(grid, end):
        given_end = "end" in options.columns and "t" not in options.columns
        start, end = (None, end) if given_end else (start, None)
    role, column = ("t", start) if start else ("end", end)
    assert column
    stamp, wall, kind = stamps.read(role, column)
    interval = _NO_TIME
    length = next((c for c in found["interval"] if c.unit), None)
    if fixed_ms := options.interval_ms or layout.interval_ms:
        interval = f"{fixed_ms}::bigint"
    elif start and end:
        interval = f"{stamps.read('end', replace(end, unit=end.unit or start.unit))[0]} - {stamp}"
    elif length and length.unit:
        size = roles.size("interval", length.unit)
        interval = f"try_cast(round({cells.number(length.index)} * {size!r}::double) as bigint)"
    if layout.stamps_inside:
        step = layout.interval_ms
        stamp, wall = (f"({sql}) // {step} * {step}" for sql in (stamp, wall))
    midnight = {index for index, name in enumerate(grid.names) if name == _MIDNIGHT}
    return Clock(
        items={"stamp_ms": stamp, "wall_ms": wall, "interval_ms": interval},
        indexes=sorted({c.index for c in (start, end, length, day) if c} | midnight),
        name=grid.names[column.index],
        at_end=not start and not layout.stamps_inside,
        kind=kind,
    )


def least_step_s(grid: Grid, clock: Clock) -> float | None:
    """The least time between the table's first stamps."""
    rows = dict.fromkeys(tuple(row[index] for index in clock.indexes) for row in grid.sample)
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in list(rows)[:100])
    names = ", ".join(f"c{index}" for index in clock.indexes)
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as con:
        try:
            stamps = con.execute(
                f"select distinct {clock.items['stamp_ms']} from (values {values}) as raw ({names})"
            ).fetchall()
        except duckdb.ConversionException:
            return None
    times = sorted(stamp / 1000 for (stamp,) in stamps if stamp is not None)
    return min((later - earlier for earlier, later in pairwise(times)), default=None)
