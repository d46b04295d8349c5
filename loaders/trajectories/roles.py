"""Which column of a table plays which role, and in what unit."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from probewave.loaders.errors import (
    InputError,
    NotTrajectoriesError,
    is_portable,
    shell_word,
    shown,
)
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid

from .reading import Column
from .role_names import ROLES

_SELF_EXPLAINING = {"unixtime": "s", "postmile": "mi", "milepost": "mi"}


@dataclass(frozen=True)
class Role:
    index: int
    unit: str | None = None


def parse_columns(specs: Iterable[str]) -> dict[str, Column]:
    """Reads `ROLE=NAME[:UNIT]` texts."""
    columns: dict[str, Column] = {}
    for spec in specs:
        role, _, name = (part.strip() for part in spec.partition("="))
        role = "northing" if role.lower() == "y" else role.lower()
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
    if "northing" in columns and "easting" not in columns and "x" in columns:
        columns["easting"] = columns.pop("x")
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
        flags = " or ".join(flag(grid, role, index) for index in indexes[:3])
        raise InputError(
            f"the columns {names} could each be the {ROLES.get(role, (role,))[0]}. "
            + (f"Pick one: {flags}." if role in ROLES else "Rename or delete one.")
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
        return Role(index, column.unit or own_unit(grid.names[index], role))
    head, _, unit = column.name.rpartition(":")
    if head and (units.plain(head) in map(units.plain, grid.names) or head.isdigit()):
        remedy = f"Use {units.CHOICES[role]}." if role in units.CHOICES else "It takes none."
        raise InputError(f"'{shown(unit)}' is not a unit for --column {role}. {remedy}")
    encoding = " Or name the file's --encoding." if "\ufffd" in "".join(grid.names) else ""
    raise NotTrajectoriesError(
        f"no column '{shown(column.name)}'. Found: {listed(grid)}. "
        f"Correct --column {role}.{encoding}"
    )


def own_unit(name: str, role: str) -> str | None:
    base, unit = units.split(name, role)
    implied = _SELF_EXPLAINING.get(base, "")
    return unit or (implied if units.size(role, implied) else None)


def recognised(grid: Grid, role: str, taken: Iterable[int] = ()) -> Role | None:
    """The column whose name says that it has the role. One that carries its unit comes first."""
    known = ROLES[role][1].split()
    matches = {
        index: own_unit(name, role)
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


def first_named(grid: Grid, role: str, taken: Collection[int]) -> Role | None:
    """For a role that a table can do without: the column with the earliest of its names."""
    bases = [units.split(name, role)[0] for name in grid.names]
    for known in ROLES[role][1].split():
        for index, base in enumerate(bases):
            if base == known and index not in taken and (grid.cells(index) or not grid.sample):
                return Role(index, own_unit(grid.names[index], role))
    return None


def flag(grid: Grid, role: str, index: int | None, unit: str | None = None) -> str:
    """The `--column` that would give this column the role, ready for a shell."""
    name = "NAME" if index is None else grid.names[index]
    awkward = not name or name != shown(name).strip() or ":" in name or not is_portable(name)
    if index is not None and (awkward or grid.names.count(name) > 1):
        name = str(index + 1)
    return "--column " + shell_word(f"{role}={name}:{unit}" if unit else f"{role}={name}")
