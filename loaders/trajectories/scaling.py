"""SQL for a table's measures in SI units. A unit is never assumed."""

from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from .plausibility import unit_by_speed
from .roles import Role, flag

# A spreadsheet's serial days from 1982 to 2064.
_SERIAL_DAYS = (30_000, 60_000)


def scaled(grid: Grid, cells: Cells, role: str, roles: dict[str, Role]) -> str:
    size = units.size(role, roles[role].unit or "")
    number = plain_number(grid, cells, role, roles[role].index)
    if size is None:
        raise _no_unit(grid, cells, role, roles)
    return number + (f" * {size:.17e}" if size != 1 else "")


def plain_number(grid: Grid, cells: Cells, role: str, index: int) -> str:
    sampled = grid.cells(index)
    if sampled and all(cells.parse(cell) is None for cell in sampled):
        raise InputError(
            f"column {shown(grid.names[index])} holds '{shown(sampled[0])}', which is not a plain "
            f"number. Remove the text, or name another column with --column {role}=NAME."
        )
    return cells.number(index)


def _no_unit(grid: Grid, cells: Cells, role: str, roles: dict[str, Role]) -> InputError:
    """A unit is suggested only where the file shows it."""
    index = roles[role].index
    cause = f"the unit of column {shown(grid.names[index])} is not stated."
    days = cells.sampled(index) if role == "t" else []
    if days and _SERIAL_DAYS[0] < min(days) < max(days) < min(days) + 2 < _SERIAL_DAYS[1]:
        fine = any(len(cell.replace(",", ".").partition(".")[2]) > 3 for cell in grid.cells(index))
        if fine:
            remedy = flag(grid, role, index, "excel")
            return InputError(f"{cause} It seems to hold a spreadsheet's days: give {remedy}.")
    if unit := unit_by_speed(grid, cells, role, roles):
        remedy = flag(grid, role, index, unit)
        return InputError(f"{cause} The file's speeds fit {unit}: give {remedy}.")
    remedy = flag(grid, role, index, "UNIT")
    return InputError(f"{cause} Give {remedy}, where UNIT is {units.CHOICES[role]}.")


def with_typed_units(grid: Grid, cells: Cells, roles: dict[str, Role]) -> dict[str, Role]:
    """Takes a unit from the cells where the header has none. The two must not disagree."""
    updated = {}
    for role in sorted(roles.keys() & {"t", "x", "speed"}):
        found, unit = roles[role], cells.unit(roles[role].index)
        if unit and found.unit and units.size(role, unit) != units.size(role, found.unit):
            raise InputError(
                f"column {shown(grid.names[found.index])} is taken as {found.unit}, but its cells "
                f"say {unit}. If they are right, give {flag(grid, role, found.index, unit)}."
            )
        updated[role] = Role(found.index, found.unit or unit)
    return roles | updated
