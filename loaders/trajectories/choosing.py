"""Which roles a table's columns fill: the user's choices first, then what the names say."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from probewave.loaders.errors import InputError
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from . import ngsim
from .reading import Reading, ReadOptions
from .role_names import FILE_NAME, NO_COLUMN
from .roles import Role, first_named, named, recognised
from .suggesting import missing

DEGREES, PROJECTED = ("lon", "lat"), ("easting", "northing")
_POSITIONS = ("x", *DEGREES, *PROJECTED)
# Codes for directions count to 16 at most, one for each point of the compass.
_HIGHEST_CODE = 16
# In metres or feet. A smaller y is the place across the road, and x the position along it.
_WIDEST_ROAD = 300
_NEEDS_ROAD = "Add --road line.geojson."
_Finder = Callable[[Grid, str, list[int]], Role | None]


class _Choice:
    def __init__(self, grid: Grid, options: ReadOptions, roles: dict[str, Role]) -> None:
        self.grid = grid
        self.options = options
        self.unwanted = {r for r, c in options.columns.items() if c.name in (FILE_NAME, NO_COLUMN)}
        self.roles = {role: found for role, found in roles.items() if role not in self.unwanted}
        self.given = [role for role in options.columns if role not in self.unwanted]
        for role in self.given:
            self._take(role, named(grid, role, options.columns[role]))

    def _take(self, role: str, found: Role) -> None:
        roles = self.roles
        if role in roles and roles[role].index == found.index:
            found = replace(found, unit=found.unit or roles[role].unit)
        elif role == "t" and (frame := roles.pop("frame", None)) and frame.index == found.index:
            found = replace(found, unit=found.unit or f"{1000 // ngsim.FRAME_MS}fps")
        roles[role] = found

    def find(self, role: str, by: _Finder = recognised) -> bool:
        """Whether the role is filled, after looking for a column that is still free."""
        if role not in self.roles and role not in self.unwanted:
            taken = [found.index for found in self.roles.values()]
            if found := by(self.grid, role, taken):
                self.roles[role] = found
        return role in self.roles

    def require(self, role: str, hint: str = "") -> None:
        if not self.find(role):
            raise missing(self.grid, role, self.roles, hint)

    def has(self, role: str) -> bool:
        """Whether some column is named as for the role."""
        return role in self.roles or first_named(self.grid, role, ()) is not None


def choose_roles(
    grid: Grid, options: ReadOptions, roles: dict[str, Role], reading: Reading
) -> dict[str, Role]:
    """`roles` are those of a known layout. Of the roles for a position, one set is left."""
    choice = _Choice(grid, options, roles)
    if "frame" not in choice.roles:
        choice.require("t")
    position = _position(choice, reading)
    for role in _POSITIONS:
        if role not in position:
            choice.roles.pop(role, None)
    _vehicle(choice, reading)
    if position == ("x",):
        if choice.roles.pop("heading", None):
            reading.warnings.append("headings are used only with map coordinates and --road.")
        if not reading.numbered:
            choice.find("link", first_named)
    else:
        choice.roles.pop("link", None)
        if not choice.find("heading", first_named):
            choice.find("heading", _compass_direction)
    _labels(choice)
    return choice.roles


def _compass_direction(grid: Grid, role: str, taken: list[int]) -> Role | None:
    """A column called direction is a heading, unless it holds codes such as 1 and 2."""
    for index, name in enumerate(grid.names):
        base, unit = units.split(name, role)
        if base == "direction" and index not in taken:
            numbers = Cells(grid, ".").sampled(index)
            if unit or not numbers or max(numbers) > _HIGHEST_CODE:
                return Role(index, unit)
    return None


def _position(choice: _Choice, reading: Reading) -> tuple[str, ...]:
    """A road may be one that the database remembers, so a file need not use it."""
    options, given = choice.options, set(choice.given)
    if not options.road:
        if options.crs or given & set(PROJECTED):
            raise InputError(f"eastings and northings need a road to be placed on. {_NEEDS_ROAD}")
        if given & set(DEGREES):
            raise InputError(f"latitude and longitude need a road to be placed on. {_NEEDS_ROAD}")
    elif given & set(PROJECTED) and not options.crs:
        raise InputError("eastings and northings need their reference system. Add --crs EPSG:CODE.")
    elif options.crs and _is_projected(choice):
        return _required(choice, PROJECTED)
    elif given & set(DEGREES) or ("x" not in given and choice.has("lat")):
        return _required(choice, DEGREES)
    hint = ""
    if choice.has("lat") or choice.has("easting"):
        crs = "" if choice.has("lat") else "--crs EPSG:CODE and "
        hint = f", or give {crs}--road line.geojson"
    if options.road and not choice.find("x"):
        if choice.has("easting"):
            raise InputError("has eastings. Name their reference system with --crs EPSG:CODE.")
        choice.require("easting" if options.crs else "lat")
    choice.require("x", hint)
    if options.road and "x" not in given:
        reading.notices.append("has no latitudes, so its own positions are used and not the road.")
    return ("x",)


def _required(choice: _Choice, roles: tuple[str, ...]) -> tuple[str, ...]:
    for role in reversed(roles):
        choice.require(role)
    return roles


def _is_projected(choice: _Choice) -> bool:
    """With --crs, a pair of columns called x and y, or too large for degrees, is projected too."""
    roles, grid = choice.roles, choice.grid
    if "lat" in choice.given:
        if max(map(abs, Cells(grid, ".").sampled(roles["lat"].index)), default=0) <= 90:
            return False
        roles |= {
            new: roles[old] for old, new in zip(DEGREES, PROJECTED, strict=True) if old in roles
        }
    if choice.has("easting") or choice.has("northing"):
        return True
    axes = {
        base: Role(i, unit)
        for i, n in enumerate(grid.names)
        for base, unit in [units.split(n, "x")]
    }
    far = Cells(grid, ".").sampled(axes["y"].index) if {"x", "y"} <= axes.keys() else []
    if "x" not in choice.given and max(map(abs, far), default=0) > _WIDEST_ROAD:
        roles |= {"easting": axes["x"], "northing": axes["y"]}
    return "easting" in roles


def _vehicle(choice: _Choice, reading: Reading) -> None:
    column = choice.options.columns.get("vehicle")
    if (column and column.name == FILE_NAME) or choice.find("vehicle"):
        return
    reading.anonymous = choice.options.probes and choice.find("speed")
    if reading.anonymous:
        choice.roles = _assume_si(choice.grid, choice.roles, reading)
    elif choice.options.several and not reading.numbered:
        reading.notices.append("has no vehicle column, so the file's name is the vehicle.")
    else:
        hint = f", or {FILE_NAME} if the file is one vehicle"
        if not reading.numbered and choice.find("speed"):
            hint += ". Speed reports that name no vehicle are for `probewave estimate`"
        choice.require("vehicle", hint)


def _labels(choice: _Choice) -> None:
    """Columns that are used if they are there, and are what their names suggest."""
    grid, roles = choice.grid, choice.roles
    for role in ("lane", "class", "recording"):
        choice.find(role)
    if "t" in roles and dates.is_time_of_day(grid.cells(roles["t"].index)):
        choice.find("date")
    # Elsewhere `start_time` is as likely to be a trip's.
    if "recording" in roles:
        choice.find("start_time")
    if "site" not in roles and choice.find("site"):
        places = set(grid.cells(roles["site"].index))
        vague = units.plain(grid.names[roles["site"].index]) == "location"
        if vague and (len(places) > 10 or not all(any(map(str.isalpha, p)) for p in places)):
            del roles["site"]  # a position or an address, not a road
    with suppress(InputError):  # only a check needs it
        choice.find("speed")


def _assume_si(grid: Grid, roles: dict[str, Role], reading: Reading) -> dict[str, Role]:
    """The bare symbols t, x and v of a file of reports are SI by convention."""
    symbols = {"t": ("t", "s"), "x": ("x", "m"), "speed": ("v", "m/s")}
    if not all(
        role in roles and units.plain(grid.names[roles[role].index]) == symbol
        for role, (symbol, _) in symbols.items()
    ):
        return roles
    bare = {role: pair for role, pair in symbols.items() if roles[role].unit is None}
    if bare:
        taken = ", ".join(f"{symbol} in {unit}" for symbol, unit in bare.values())
        reading.notices.append(f"read with {taken}. Give other units with --column.")
    return roles | {role: Role(roles[role].index, unit) for role, (_, unit) in bare.items()}
