"""Which column of a table plays which role, and in what unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid

from .reading import Column

FILE_NAME = "@file"
# Each role: what messages call it, and the plain names that are taken for it without a flag.
ROLES = {
    "vehicle": ("vehicle", "vehicle vehicleid vehid veh tripid trackid trajectoryid probeid id"),
    "t": ("time", "t time timestamp datetime unixtime epoch elapsed"),
    "x": ("position", "x position pos postmile milepost chainage"),
    "speed": ("speed", "speed v velocity"),
    "lane": ("lane", "lane laneid"),
    "lat": ("latitude", "lat latitude"),
    "lon": ("longitude", "lon lng long longitude"),
    "date": ("date", "date day"),
    "class": ("class", "vehicleclass"),
    "site": ("site", "site location"),
    "recording": ("recording", "recording"),
    "start_time": ("start time", "starttime"),
}
_SELF_EXPLAINING = {"unixtime": "s", "postmile": "mi", "milepost": "mi"}
# Names that an error suggests for a role, the better first.
_LIKELY = {
    "vehicle": ("trip|car|veh(?!.*class)", "id"),
    "t": ("time|^t$", "frame", "sec(?!t)"),
    "x": ("pos|dist|mile", "^[xys]$"),
}
_USUAL_UNITS = {"t": "s", "x": "m", "speed": "m/s"}


@dataclass(frozen=True)
class Role:
    index: int
    unit: str | None = None


def parse_columns(specs: Iterable[str]) -> dict[str, Column]:
    """Reads `ROLE=NAME[:UNIT]` texts."""
    columns: dict[str, Column] = {}
    for spec in specs:
        role, _, name = (part.strip() for part in spec.partition("="))
        role = role.lower()
        if role not in ROLES or not name:
            raise InputError(
                f"--column {shown(spec)}: write ROLE=NAME[:UNIT]. Roles: {', '.join(ROLES)}."
            )
        if role in columns:
            raise InputError(f"--column {shown(spec)}: the role {role} is given twice. Keep one.")
        head, _, unit = name.rpartition(":")
        unit = unit.strip().lower()
        known = head and (units.size(role, unit) or (role, unit) == ("t", "iso"))
        columns[role] = Column(head.strip(), unit) if known else Column(name)
    return columns


def listed(grid: Grid) -> str:
    if not grid.headed:
        return f"{len(grid.names)} columns with no header, to be named by number from 1"
    names = [shown(name, 30) for name in grid.names if name]
    return ", ".join(names[:30]) + (", …" if len(names) > 30 else "")


def only(grid: Grid, role: str, indexes: list[int]) -> int:
    """The one column among those that match. Copies of one column count as one."""
    if any(grid.cells(index) != grid.cells(indexes[0]) for index in indexes[1:]):
        names = " and ".join(shown(grid.names[index]) for index in indexes)
        raise InputError(
            f"the columns {names} could each be the {ROLES.get(role, (role,))[0]}. "
            f"Rename one, or pick one by its number, such as --column {role}={indexes[0] + 1}."
        )
    return indexes[0]


def named(grid: Grid, role: str, column: Column) -> Role:
    """The column that the user named: exactly, or but for case and punctuation, or by number."""
    wanted = units.plain(column.name)
    numbered = list(enumerate(grid.names))
    matches = (
        [i for i, name in numbered if name == column.name]
        or [i for i, name in numbered if wanted and units.plain(name) == wanted]
        or [i for i, name in numbered if wanted and units.split(name, role)[0] == wanted]
        or [i for i, _ in numbered if str(i + 1) == column.name]
    )
    if matches:
        index = only(grid, role, matches)
        return Role(index, column.unit or _own_unit(grid.names[index], role))
    head, _, unit = column.name.rpartition(":")
    if head and units.plain(head) in map(units.plain, grid.names):
        remedy = f"Use {units.CHOICES[role]}." if role in units.CHOICES else "It takes none."
        raise InputError(f"'{shown(unit)}' is not a unit for --column {role}. {remedy}")
    encoding = " Or name the file's --encoding." if "\ufffd" in "".join(grid.names) else ""
    raise NotTrajectoriesError(
        f"no column '{shown(column.name)}'. Found: {listed(grid)}. "
        f"Correct --column {role}.{encoding}"
    )


def _own_unit(name: str, role: str) -> str | None:
    base, unit = units.split(name, role)
    implied = _SELF_EXPLAINING.get(base, "")
    return unit or (implied if units.size(role, implied) else None)


def recognised(grid: Grid, role: str, taken: Iterable[int] = ()) -> Role | None:
    """The column whose name says that it has the role. One that carries its unit comes first."""
    known = ROLES[role][1].split()
    matches = {
        index: _own_unit(name, role)
        for index, name in enumerate(grid.names)
        if units.split(name, role)[0] in known and index not in taken
    }

    def rank(index: int) -> tuple[bool, bool]:
        # These words are vague: `id` may only number the rows.
        return matches[index] is None, units.plain(grid.names[index]) in ("id", "location", "day")

    if not matches:
        return None
    best = min(map(rank, matches))
    index = only(grid, role, [index for index in matches if rank(index) == best])
    return Role(index, matches[index])


def flag(grid: Grid, role: str, index: int | None, unit: str | None = None) -> str:
    """The `--column` that would give this column the role, for a message."""
    name = "NAME" if index is None else shown(grid.names[index])
    usual = "25fps" if role == "t" and "frame" in name.lower() else _USUAL_UNITS.get(role)
    unit = unit or _own_unit(name, role) or usual
    spec = f"{role}={name}:{unit}" if unit else f"{role}={name}"
    return f"--column {spec}" if re.fullmatch(r"[\w=:/.]+", spec) else f'--column "{spec}"'


def missing(grid: Grid, role: str, roles: Mapping[str, Role], hint: str = "") -> InputError:
    taken = {found.index for found in roles.values()}
    likely = (
        index
        for pattern in _LIKELY.get(role, (role,))
        for index, name in enumerate(grid.names)
        if index not in taken and (re.search(pattern, name.lower()) or _own_unit(name, role))
    )
    remedy = flag(grid, role, next(likely, None))
    rate = ", with the file's own frame rate" if ":25fps" in remedy else ""
    return NotTrajectoriesError(
        f"no {ROLES[role][0]} column. Found: {listed(grid)}. Name it with {remedy}{rate}{hint}."
    )
