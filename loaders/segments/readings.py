"""Files of speeds or travel times by segment and interval, as NPMRDS and INRIX export them."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

import pyarrow as pa

from probewave.loaders.errors import InputError, shell_word, shown
from probewave.loaders.files.source import Source
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells, decimal_mark
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import ReadOptions
from probewave.loaders.trajectories.roles import Role, listed, named

from . import columns
from .finding import grid_of

LAYOUT = "segment speeds"
_MEASURES = ("speed", "travel_time", "reference_speed", "confidence")
_UTC_MARKS = ("Z", "UTC", "+00:00", "+00")
# A spreadsheet's serial number for 1 January 1970.
_EXCEL_1970_DAYS = 25_569
# The years 2000 to 2099 in each unit.
_DATE_NUMBERS = {"excel": (36_526, 73_050), "s": (9.4e8, 4.1e9), "ms": (9.4e11, 4.1e12)}
# Speeds and travel times are averaged in different ways, and rounded.
_UNIT_TOLERANCE = 0.15


@dataclass(frozen=True)
class Readings:
    # Turns a batch, called `raw`, into row_no, code, stated_ms, wall_ms (NULL unless the time is
    # local), travel_time_s, speed, reference_speed, confidence and problem. No row is dropped.
    select: str
    batches: Iterator[pa.Table]
    # The name of the column of speeds, and their unit in m/s if the file says or implies it.
    speed_column: str | None
    stated_mps: float | None
    implied_mps: float | None
    # Whether its times are marked as UTC, and read as local.
    false_utc: bool


def open_readings(source: Source, options: ReadOptions) -> Readings:
    grid = grid_of(source, options)
    try:
        return _readings(grid, _roles(grid, options), options)
    except InputError as error:
        raise source.error(str(error)) from None


def _roles(grid: Grid, options: ReadOptions) -> dict[str, Role]:
    roles = {name: columns.find(grid, name) for name in ("code", "t", "date", *_MEASURES)}
    for name in options.columns.keys() & {"t", "date", "speed"}:
        try:
            roles[name] = named(grid, name, options.columns[name])
        except InputError:
            if not roles[name]:  # else the flag is for the probes that came with this file
                raise
    if not roles["t"]:
        raise InputError(
            f"no column of times. Found: {listed(grid)}. Name it with --column t=NAME."
        )
    if (time := roles["travel_time"]) and not time.unit:
        raise InputError(
            f"column {shown(grid.names[time.index])} has no unit. "
            "Rename it travel_time_seconds or travel_time_minutes."
        )
    return {name: role for name, role in roles.items() if role}


def _clock(grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions) -> list[str]:
    """SQL for the moment that a row states, and for its wall time."""
    time = roles["t"]
    sample = grid.cells(time.index)
    if grid.kind(time.index) != "timestamp" and len(cells.sampled(time.index)) > len(sample) / 2:
        if not (size := units.size("t", time.unit or "")):
            raise _unitless(grid.names[time.index], median(cells.sampled(time.index)))
        number = f"try_cast(round({size} * {cells.number(time.index)}) as bigint)"
        if time.unit == "excel":
            return ["null::bigint", f"{number} - {_EXCEL_1970_DAYS * size:.0f}"]
        return [number, "null::bigint"]
    day = roles["date"].index if "date" in roles and dates.is_time_of_day(sample) else None
    false_utc = options.false_utc or _is_ritis(grid, roles)
    spelled = grid, time.index, options.date_format, day, false_utc
    # With no wall time, a stamp that has no offset is read in the session's zone: UTC.
    in_utc = "utc" in grid.names[time.index].lower() and not false_utc
    wall_ms = "null::bigint" if in_utc else dates.wall_milliseconds(*spelled)
    return [dates.milliseconds(*spelled), wall_ms]


def _unitless(name: str, usual: float) -> InputError:
    """Offers the unit that makes the column's usual number a date of this century, if one does."""
    for unit, (least, most) in _DATE_NUMBERS.items():
        if least <= usual <= most:
            spec = shell_word(f"t={shown(name)}:{unit}")
            return InputError(f"its times are numbers with no unit. Add --column {spec}.")
    return InputError(
        f"column {shown(name)} holds no dates. Name a column of dates and times with "
        "--column t=NAME."
    )


def _is_ritis(grid: Grid, roles: dict[str, Role]) -> bool:
    return units.plain(grid.names[roles["t"].index]) == columns.RITIS_TIME


def _readings(grid: Grid, roles: dict[str, Role], options: ReadOptions) -> Readings:
    measures = {name: roles[name].index for name in _MEASURES if name in roles}
    cells = Cells(grid, options.decimal or decimal_mark(grid, measures.values()))
    values = dict.fromkeys(_MEASURES, "null::double")
    values |= {name: cells.number(index) for name, index in measures.items()}
    time, speed = roles.get("travel_time"), roles.get("speed")
    seconds = units.TIME[time.unit] / 1000 if time and time.unit else 1
    stated_ms, wall_ms = _clock(grid, cells, roles, options)
    indexes = sorted({role.index for role in roles.values()})
    select = (
        f"select row_no, {cells.identifier(roles['code'].index)} as code, "
        f"{stated_ms} as stated_ms, {wall_ms} as wall_ms, "
        f"{seconds} * {values['travel_time']} as travel_time_s, {values['speed']} as speed, "
        f"{values['reference_speed']} as reference_speed, {values['confidence']} as confidence, "
        f"problem from raw where not {cells.blank(indexes)}"
    )
    ritis = _is_ritis(grid, roles)
    unit = speed and (speed.unit or cells.unit(speed.index))
    marked = any(cell.upper().endswith(_UTC_MARKS) for cell in grid.cells(roles["t"].index))
    return Readings(
        select=select,
        batches=grid.batches(indexes),
        speed_column=grid.names[speed.index] if speed else None,
        stated_mps=units.SPEED.get(unit or ""),
        implied_mps=units.SPEED["mph"] if ritis else None,
        false_utc=ritis and marked,
    )


def speed_unit_mps(source: Source, readings: Readings, measured_mps: float | None) -> float | None:
    """The unit of the file's speeds. `measured_mps` is the one that its travel times and the
    segments' lengths point to. None if they fit no unit, and the speeds are not to be used.
    """
    if measured_mps and readings.speed_column:
        sizes = [readings.stated_mps] if readings.stated_mps else units.SPEED.values()
        best = min(sizes, key=lambda size: abs(size / measured_mps - 1))
        return best if abs(best / measured_mps - 1) < _UNIT_TOLERANCE else None
    if (size := readings.stated_mps or readings.implied_mps) or not readings.speed_column:
        return size
    mph, kmh = (shell_word(f"speed={shown(readings.speed_column)}:{u}") for u in ("mph", "km/h"))
    raise source.error(f"its speeds have no unit. Add --column {mph} or --column {kmh}.")
