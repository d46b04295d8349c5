"""A vendor's table of segments, such as RITIS's TMC_Identification.csv."""

import zoneinfo
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import duckdb
import pyarrow as pa

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.source import Source
from probewave.loaders.tables import arrays, dates, units, zones
from probewave.loaders.tables.cells import Cells, decimal_mark
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import ReadOptions
from probewave.loaders.trajectories.roles import Role, listed

from . import columns
from .finding import grid_of

ALWAYS_MS = 0
# Vendors' segments are under 30 km long. More than this is a length in another unit.
_LONGEST_M = 200_000
_COORDINATES = ("start_lat", "start_lon", "end_lat", "end_lon")
_NUMBERS = ("length", "order", *_COORDINATES)
_DATES = ("active_from", "active_until")
_ROLES = ("code", "road", "direction", "zone", *_DATES, *_NUMBERS)


@dataclass(frozen=True)
class Segment:
    """One version of a segment. The fields are the columns of internal.segments."""

    code: str
    # It holds from then (UTC) until the code's next version.
    active_from_ms: int
    road: str | None
    heading: str | None
    road_order: float | None
    length_m: float | None
    time_zone: str | None
    start_lat: float | None
    start_lon: float | None
    end_lat: float | None
    end_lon: float | None
    # Whether its table has a column for the order, even if this row leaves it empty.
    ordered: bool = True
    # Later revisions chain their roads without it.
    active_until_ms: int | None = None
    # What chaining gives it. With no place it belongs to no road.
    site: str | None = None
    from_x_m: float | None = None


def read_segments(source: Source, options: ReadOptions) -> list[Segment]:
    grid = grid_of(source, options)
    try:
        roles = _roles(grid)
        metres = units.LENGTH[roles["length"].unit or ""]
        found: dict[tuple[str, int], Segment] = {}
        for row in _rows(grid, roles, options):
            segment = replace(_segment(row, metres), ordered="order" in roles)
            if found.setdefault((segment.code, segment.active_from_ms), segment) != segment:
                raise InputError(
                    f"line {row['row_no']}: {shown(segment.code)} is described twice, in different "
                    "ways. Delete one line, or date them in a column active_start_date."
                )
    except InputError as error:
        named = str(error).startswith(source.name)
        raise error if named else source.error(str(error)) from None
    if not found:
        raise source.error("has a header and no rows. Check the export.")
    return list(found.values())


def _roles(grid: Grid) -> dict[str, Role]:
    roles = {name: role for name in _ROLES if (role := columns.find(grid, name))}
    if "code" not in roles or "length" not in roles:
        lacking = "codes (tmc, xd or segment_id)" if "code" not in roles else "lengths (miles, km)"
        raise InputError(
            f"no column of the segments' {lacking}. Found: {listed(grid)}. "
            "--segments takes the table with a row for each, such as TMC_Identification.csv."
        )
    if not roles["length"].unit:
        name = shown(grid.names[roles["length"].index])
        raise InputError(f"column {name} has no unit. Rename it length_m, length_km or miles.")
    return roles


def _rows(grid: Grid, roles: dict[str, Role], options: ReadOptions) -> list[dict[str, Any]]:
    """Each row's values by role. A cell that cannot be read is refused: a road rests on each."""
    numbers = [role.index for name, role in roles.items() if name in _NUMBERS]
    cells = Cells(grid, options.decimal or decimal_mark(grid, numbers))
    values = dict.fromkeys((*_ROLES, *(f"{name}_wall" for name in _DATES)), "null")
    for name, role in roles.items():
        values[name] = (cells.finite if name in _NUMBERS else cells.present)(role.index)
    values["code"] = cells.identifier(roles["code"].index)
    for name in roles.keys() & _DATES:
        values[name], values[f"{name}_wall"] = _moments(grid, roles[name].index, options)
    unread = " ".join(
        f"when {cells.present(role.index)} is not null and {values[name]} is null "
        f"then 'cannot read ''' || {cells.text(role.index)} || ''''"
        for name, role in roles.items()
    )
    indexes = sorted({role.index for role in roles.values()})
    select = ", ".join(f'{value} as "{name}"' for name, value in values.items())
    if not (batches := list(grid.batches(indexes))):
        return []
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as con:
        con.execute("set TimeZone = 'UTC'").fetchall()
        arrays.register(con, "raw", pa.concat_tables(batches))
        result = con.execute(
            f"select {select}, row_no, coalesce(problem, case {unread} end) as problem "
            f"from raw where not {cells.blank(indexes)} order by row_no"
        )
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def _moments(grid: Grid, index: int, options: ReadOptions) -> tuple[str, str]:
    """SQL for a moment, and for its wall time. A version may be dated with no time of day."""
    if all(":" not in cell for cell in grid.cells(index)):
        midnight = f"epoch_ms(try_cast(trim(cast(c{index} as varchar)) as date)::timestamp)"
        return midnight, midnight
    spelled = grid, index, options.date_format
    return dates.milliseconds(*spelled), dates.wall_milliseconds(*spelled)


@cache
def _zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in zoneinfo.available_timezones()}


@cache
def _in_zone(wall_ms: int, zone: str) -> int:
    return zones.moment_ms(wall_ms, zone)


def _segment(row: dict[str, Any], metres: float) -> Segment:
    def refusal(cause: str) -> InputError:
        return InputError(f"line {row['row_no']}: {shown(cause, 100)}. Mend or delete that line.")

    if row["problem"] or row["code"] is None:
        raise refusal(row["problem"] or "the segment has no code")
    zone = row["zone"] and _zones().get(row["zone"].lower())
    if row["zone"] and not zone:
        raise refusal(f"'{row['zone']}' is not a time zone's name, such as America/Denver")
    length_m = None if row["length"] is None else metres * row["length"]
    if not 0 <= (length_m or 0) <= _LONGEST_M:
        raise refusal(f"a segment cannot be {(length_m or 0) / 1000:,.6g} km long")
    from_ms, until_ms = (
        _in_zone(row[f"{name}_wall"], zone) if zone and row[f"{name}_wall"] else row[name]
        for name in _DATES
    )
    place = [row[name] for name in _COORDINATES]
    # Some exports write 0 for a coordinate that they lack.
    known = all(place) and max(map(abs, place[::2])) <= 90
    road, heading = (row[name] and shown(" ".join(row[name].split()), 80) for name in _ROLES[1:3])
    described = road, heading and heading.upper(), row["order"], length_m or None, zone
    segment = Segment(
        row["code"], from_ms or ALWAYS_MS, *described, *(place if known else [None] * 4)
    )
    return replace(segment, active_until_ms=until_ms)
