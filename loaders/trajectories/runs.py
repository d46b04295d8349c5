"""Columns that tell a table's runs apart. Two runs over one road must not be added up."""

from collections import defaultdict

from probewave.loaders.errors import shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from .reading import Reading, ReadOptions
from .role_names import NO_COLUMN
from .roles import Role

_WORDS = ("run", "scenario", "replication", "seed", "trial", "experiment", "episode", "recording")
_NAMES = {
    before + word + after: word
    for word in _WORDS
    for before in ("", "sim", "simulation", "random")
    for after in ("", "id", "index", "idx", "no", "nr", "num", "number", "name")
}
_ROLE = "run:"
# Larger numbers are times since 1970.
_LEAST_EPOCH = 7.9e8


def is_run(role: str) -> bool:
    return role.startswith(_ROLE)


def run_roles(
    grid: Grid, options: ReadOptions, roles: dict[str, Role], reading: Reading
) -> dict[str, Role]:
    """A role for each such column, unless the table or the user names the recordings."""
    if "recording" in roles or "recording" in options.columns:
        return {}
    taken = {found.index for found in roles.values()}
    found = {
        _ROLE + _NAMES[plain]: Role(index)
        for index, plain in enumerate(map(units.plain, grid.names))
        if plain in _NAMES and index not in taken and _parts_traffic(grid, roles, index, reading)
    }
    if found and not grid.simulated:
        names = " and ".join(shown(grid.names[role.index]) for role in found.values())
        reading.notices.append(
            f"each value of {names} is a recording of its own. "
            f'To join them, give --column "recording={NO_COLUMN}" --replace.'
        )
    return found


def expressions(cells: Cells, roles: dict[str, Role]) -> dict[str, str]:
    """The staged recording, such as run-2 or scenario-wet-seed-7."""
    parts = [
        f"'{role.removeprefix(_ROLE)}-' || coalesce({cells.identifier(found.index)}, '')"
        for role, found in roles.items()
        if is_run(role)
    ]
    return {"recording": " || '-' || ".join(parts)} if parts else {}


def _parts_traffic(grid: Grid, roles: dict[str, Role], index: int, reading: Reading) -> bool:
    """A test car's runs, or a seed for each vehicle, number trips in one and the same traffic."""
    if not grid.cells(index):
        return False
    times = grid.cells(roles["t"].index)[:1] if "t" in roles else []
    clocked = any(
        ":" in cell or (Cells(grid, ".").parse(cell) or 0) > _LEAST_EPOCH for cell in times
    )
    if "vehicle" not in roles:
        return reading.anonymous and not clocked
    vehicles = defaultdict(set)
    for row in grid.sample:
        vehicles[row[index]].add(row[roles["vehicle"].index])
    if any(len(own) > 1 for own in vehicles.values()):
        return True
    return not clocked and len(set().union(*vehicles.values())) < 3
