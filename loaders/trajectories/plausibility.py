"""Signs, in a table's first rows, that positions were read in the wrong unit or column."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from probewave.loaders.errors import shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from . import ngsim
from .roles import Role, flag

# Smaller than any car in feet, and larger than a car in metres (4.5 long, 1.8 wide).
_LEAST_FEET = {"length": (6.0, "long"), "width": (2.3, "wide")}
_USUAL_UNITS = {"t": ("s", "ms", "min", "h"), "x": ("m", "km", "cm", "ft", "mi")}
# Stated speeds are this close to those from positions. The nearest two units differ by 61%.
_AGREEMENT = 0.1


def unit_warning(grid: Grid, cells: Cells, roles: dict[str, Role], declared: bool) -> str | None:
    """`declared`: the user overrode NGSIM's unit, so its other columns' units are unknown too."""
    if "x" not in roles:
        return None
    name = shown(grid.names[roles["x"].index])
    sign = None if declared or roles["x"].unit != "ft" else next(_metres(cells, roles), None)
    if sign:
        return (
            f"{sign}, so the file seems to be in metres, but it was read in feet. "
            f"If so, add {flag(grid, 'x', roles['x'].index, 'm')} --replace."
        )
    ratio = None if declared else _speed_ratio(grid, cells, roles)
    if ratio and not 0.5 < ratio < 2:
        stated = shown(grid.names[roles["speed"].index])
        return (
            f"speeds from {name} are {ratio:.2g} times those in {stated}, which is not used "
            "otherwise. If the unit of t or x is wrong, give it with --column and --replace."
        )
    return None


def unit_by_speed(grid: Grid, cells: Cells, role: str, roles: dict[str, Role]) -> str | None:
    """The one unit of time, position or speed in which the three agree, given the other two."""
    if "x" not in roles:
        return None
    ratios = {
        unit: _speed_ratio(grid, cells, roles | {role: Role(roles[role].index, unit)})
        for unit in _USUAL_UNITS.get(role, ())
    }
    fitting = [unit for unit, ratio in ratios.items() if ratio and abs(ratio - 1) < _AGREEMENT]
    return fitting[0] if len(fitting) == 1 else None


def axis_warning(grid: Grid, cells: Cells, roles: dict[str, Role]) -> str | None:
    """A column called x may be one of two coordinates, and not the position along the road."""
    bases = [units.split(name, "x") for name in grid.names]
    if not {"x", "vehicle"} <= roles.keys() or bases[x := roles["x"].index][0] != "x":
        return None
    for y, (base, unit) in enumerate(bases):
        if base == "y" and unit in (None, bases[x][1]):
            along, across = (_travel(grid, cells, roles["vehicle"].index, i) for i in (x, y))
            # Up to 3 tenths, x is under 5% short. A lane change moves 4 m, or 12 ft, sideways.
            if across > max(0.3 * along, 15):
                return (
                    f"vehicles also move far in {shown(grid.names[y])}, so {shown(grid.names[x])} "
                    "may not be the position along the road. Name the column that is with "
                    "--column x=NAME:UNIT --replace, or give --crs and --road for a map's axes."
                )
    return None


def _travel(grid: Grid, cells: Cells, vehicle: int, index: int) -> float:
    """The range of a column's values that the usual vehicle covers."""
    values = defaultdict(list)
    for row in grid.sample:
        if (value := cells.parse(row[index])) is not None:
            values[row[vehicle]].append(value)
    return median([max(own) - min(own) for own in values.values()] or [0])


def _metres(cells: Cells, roles: dict[str, Role]) -> Iterator[str]:
    for role, (least, word) in _LEAST_FEET.items():
        sizes = [s for s in cells.sampled(roles[role].index) if s > 0] if role in roles else []
        if sizes and median(sizes) < least:
            yield f"vehicles are {median(sizes):.1f} {word}"


def _speed_ratio(grid: Grid, cells: Cells, roles: dict[str, Role]) -> float | None:
    """Speed by differences of position over the file's own. Rows may be in any order."""
    time = roles.get("frame") or roles.get("t")
    if not (time and "vehicle" in roles and "speed" in roles):
        return None
    x_m = units.size("x", roles["x"].unit or "")
    mps = units.size("speed", roles["speed"].unit or "")
    ms = ngsim.FRAME_MS if "frame" in roles else units.size("t", time.unit or "")
    if not (x_m and mps and ms):
        return None
    indexes = (time.index, roles["x"].index, roles["speed"].index)
    rows = sorted(
        (row[roles["vehicle"].index], [cells.parse(row[index]) or 0.0 for index in indexes])
        for row in grid.sample[:500]
    )
    steps = [
        (t1 - t0, abs((x1 - x0) * x_m / ((t1 - t0) * ms / 1000) / (v0 * mps)))
        for (id0, (t0, x0, v0)), (id1, (t1, x1, _)) in pairwise(rows)
        if id0 == id1 and t0 != t1 and abs(v0 * mps) > 1
    ]
    # A long step may join two periods, or span a stop.
    longest = 3 * min(steps, default=(0.0,))[0]
    ratios = [ratio for step, ratio in steps if step <= longest]
    return median(ratios) if len(ratios) >= 10 else None
