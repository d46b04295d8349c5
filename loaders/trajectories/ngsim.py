"""NGSIM's layouts, and Montanino and Punzo's reconstruction of I-80."""

from itertools import pairwise
from statistics import median

from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from .reading import Reading
from .roles import Role, only

NGSIM = "NGSIM"
RECONSTRUCTION = "Montanino-Punzo"
FRAME_MS = 100
# The roles of the columns that are used, by their plain names. Units are feet and milliseconds.
_NAMES = {
    "vehicleid": "vehicle",
    "vehid": "vehicle",
    "frameid": "frame",
    "totalframes": "stated_points",
    "globaltime": "t",
    "localy": "x",
    "vlength": "length",
    "vehiclelength": "length",
    "vwidth": "width",
    "vclass": "class_code",
    "vehicleclassid": "class_code",
    "meanspeed": "speed",
    "leaderid": "leader",
    "vvel": "speed",
    "laneid": "lane",
    "direction": "compass",
    "preceding": "leader",
    "preceeding": "leader",
    "location": "site",
}
_ARTERIAL = ("ozone", "dzone", "intid", "sectionid", "movement")
_COMMON = {"vehicle": 0, "frame": 1, "stated_points": 2, "t": 3, "x": 5, "length": 8}
_COMMON |= {"class_code": 10, "speed": 11, "lane": 13}
# Files with no header, by their number of columns.
_POSITIONS = {
    18: _COMMON | {"leader": 14},
    24: _COMMON | {"compass": 18, "leader": 20},
    25: _COMMON | {"compass": 18, "leader": 20, "site": 24},
    10: {"vehicle": 0, "frame": 1, "lane": 2, "x": 3, "speed": 4, "length": 6, "class_code": 7}
    | {"leader": 9},
}
# The usual vehicle is 4.5 m or 15 ft long, and the median of this many is a usual one.
_LONGEST_MEDIAN_M = 8.0
_VEHICLES_MEASURED = 25
# Each road was filmed on one day, given here as days since 1970 (UTC).
_SURVEY_DAYS = {12886: "i-80", 12887: "i-80", 12949: "us-101", 12950: "lankershim"}


def find_roles(grid: Grid) -> tuple[str, dict[str, Role]] | None:
    """The layout's name and its columns, if the table is NGSIM's."""
    indexes = _by_name(grid) if grid.headed else _by_position(grid)
    if not indexes:
        return None
    names = {units.plain(name) for name in grid.names}
    reconstructed = indexes is _POSITIONS[10] or {"meanspeed", "leaderid"} <= names
    # Elsewhere, a column called Direction has its owner's codes.
    if grid.headed and names.isdisjoint(_ARTERIAL):
        indexes.pop("compass", None)
    usual = {} if reconstructed else {"x": "ft", "speed": "ft/s"}
    roles = {
        role: Role(index, units.split(grid.names[index], role)[1] or usual.get(role))
        for role, index in indexes.items()
    }
    return RECONSTRUCTION if reconstructed else NGSIM, roles


def with_units_by_length(
    grid: Grid, cells: Cells, roles: dict[str, Role], reading: Reading
) -> dict[str, Role]:
    """Copies of the reconstruction go round in metres and in feet, under the same names."""
    if not {"vehicle", "length"} <= roles.keys():
        return roles
    # The sampled rows may all be one truck's, as long in metres as a car is in feet.
    wanted = [roles["vehicle"].index, roles["length"].index]
    by_vehicle: dict[object, object] = {}
    for batch in grid.batches(sorted(wanted)):
        by_vehicle.update(zip(*(batch[f"c{index}"].to_pylist() for index in wanted), strict=True))
        if len(by_vehicle) >= _VEHICLES_MEASURED:
            break
    lengths = [size for cell in by_vehicle.values() if (size := cells.parse(str(cell)))]
    if not lengths:
        return roles
    unit = "ft" if median(lengths) > _LONGEST_MEDIAN_M else "m"
    if unit == "ft":
        reading.notices.append(f"vehicles are {median(lengths):.1f} long, so it is read in feet.")
    stated = {"x": unit, "speed": f"{unit}/s"}
    return roles | {
        r: Role(roles[r].index, roles[r].unit or stated[r]) for r in stated if r in roles
    }


def _by_name(grid: Grid) -> dict[str, int] | None:
    found: dict[str, list[int]] = {}
    for index, name in enumerate(grid.names):
        bases = (units.split(name, role)[0] for role in ("t", "x", "speed"))
        if role := next((_NAMES[base] for base in bases if base in _NAMES), None):
            found.setdefault(role, []).append(index)
    timed = "frame" in found or "t" in found
    if not (timed and ("x" in found or {"frame", "t"} <= found.keys())):
        return None
    return {role: only(grid, role, indexes) for role, indexes in found.items()}


def _by_position(grid: Grid) -> dict[str, int] | None:
    filled = [index for index in range(len(grid.names)) if grid.cells(index)]
    indexes = _POSITIONS.get(filled[-1] + 1) if filled else None
    if not indexes:
        return None

    def mostly_whole(role: str, top: float) -> bool:
        for cells in (Cells(grid, "."), Cells(grid, ",")):
            values = cells.sampled(indexes[role])
            if sum(v.is_integer() and -1 <= v <= top for v in values) > 0.8 * len(grid.sample):
                return True
        return False

    tops = {"vehicle": 2e9, "frame": 2e9, "class_code": 9, "lane": 9999, "leader": 2e9}
    return indexes if all(mostly_whole(role, top) for role, top in tops.items()) else None


def clock_unit(grid: Grid, cells: Cells, roles: dict[str, Role]) -> str:
    """Global_Time is in milliseconds, unless its steps show that it was converted to seconds."""
    name = shown(grid.names[roles["t"].index])
    times = sorted(set(cells.sampled(roles["t"].index)))
    coarse = all(time % 100_000 == 0 for time in times)
    if coarse and "frame" not in roles:
        raise InputError(
            f"{name} is 0 or was rounded by a spreadsheet ({times[0]:.6G}), and there is no "
            "Frame_ID to take time from. Use the file as it was downloaded."
        )
    steps = [after - before for before, after in pairwise(times)]
    return "s" if steps and not coarse and median(steps) < 10 and times[-1] < 1e11 else "ms"


def expressions(cells: Cells, roles: dict[str, Role]) -> dict[str, str]:
    """The staged columns that only NGSIM has."""
    whole = {role: cells.whole(found.index) for role, found in roles.items()}
    staged = {r: sql for r, sql in whole.items() if r in ("stated_points", "leader", "class_code")}
    if "frame" in roles:
        staged["frame_ms"] = f"cast({whole['frame']} as bigint) * {FRAME_MS}"
    if "compass" in roles:
        # 1 to 4 are east, north, west and south. Local_Y runs north along both arterials.
        staged["direction"] = f"case {whole['compass']} when 2 then 1 when 4 then -1 end"
        crossing = f"case when {whole['compass']} in (1, 3) then 'on a cross street' end"
        staged["problem"] = f"coalesce(problem, {crossing})"
    return staged


def surveyed_site(cells: Cells, roles: dict[str, Role]) -> str | None:
    """The road that NGSIM filmed on the day of the file's clock."""
    times = cells.sampled(roles["t"].index) if "t" in roles else []
    return _SURVEY_DAYS.get(int(median(times) // 86_400_000)) if times else None
