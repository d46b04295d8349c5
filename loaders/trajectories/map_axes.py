"""SQL for a table's map coordinates and headings, which `road.placing` puts on the road."""

import math

from probewave.loaders.errors import shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from .choosing import DEGREES, PROJECTED
from .reading import Reading, ReadOptions
from .roles import Role, flag
from .scaling import plain_number

_POINTS = ("n north nb", "ne", "e east eb", "se", "s south sb", "sw", "w west wb", "nw")


def expressions(
    grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions, reading: Reading
) -> dict[str, str]:
    staged = {}
    for name, role in zip(("east", "north"), DEGREES if "lat" in roles else PROJECTED, strict=True):
        staged[name] = plain_number(grid, cells, role, roles[role].index)
        if role in PROJECTED and options.crs and (size := units.size(role, roles[role].unit or "")):
            staged[name] += f" * {_in_units_of(options.crs, size):.17e}"
    if "heading" in roles and (heading := _heading(grid, cells, roles["heading"], reading)):
        staged["heading_deg"] = heading
    return staged


def _in_units_of(crs: str, size_m: float) -> float:
    import pyproj

    ratio = size_m / pyproj.CRS(crs).axis_info[0].unit_conversion_factor
    # A state plane's survey foot is called a foot too, and differs by 2 parts in a million.
    return 1.0 if math.isclose(ratio, 1, rel_tol=1e-5) else ratio


def _heading(grid: Grid, cells: Cells, found: Role, reading: Reading) -> str | None:
    """Degrees clockwise from north."""
    values = [value for value in cells.sampled(found.index) if value != -1]
    if not values and grid.kind(found.index) == "text":
        cases = " ".join(
            f"when lower({cells.text(found.index)}) in ({', '.join(map(repr, words.split()))}) "
            f"then {45 * number}"
            for number, words in enumerate(_POINTS)
        )
        return f"case {cases} else {cells.number(found.index)} end"
    small = values and 1 < max(map(abs, values)) < 6.3 and min(values) > -3.2
    if found.unit is None and small and not all(value.is_integer() for value in values):
        either = " or ".join(flag(grid, "heading", found.index, unit) for unit in ("deg", "rad"))
        reading.warnings.append(
            f"{shown(grid.names[found.index])} may be in degrees or radians, so it is not used. "
            f"Say which, with --replace: {either}."
        )
        return None
    return f"{cells.number(found.index)} * {units.size('heading', found.unit or 'deg'):.17e}"
