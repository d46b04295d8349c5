"""From a table's header and first rows to the SELECT that stages it. Reads no file."""

from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import median

from probewave.loaders.errors import InputError, NoRowsError, shown
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells, decimal_mark, literal
from probewave.loaders.tables.grid import Grid

from . import ngsim
from .plausibility import axis_warning, unit_warning
from .reading import Column, Reading, ReadOptions
from .roles import FILE_NAME, Role, flag, missing, named, recognised

# Times since 1970 that real data can have: 1995 to 2100.
_EPOCH_MS = (7.9e11, 4.1e12)
_EXCEL_EPOCH_DAYS = 25569
_TEXTUAL = ("class", "site", "recording", "start_time", "date")


@dataclass(frozen=True)
class Mapping:
    """`reading.select` reads `raw(c<i>..., row_no, problem)`, with a c<i> for each of `columns`.

    Where `projected`, it gives `lat` and `lon` in place of `x_m`. `reading.batches` is empty.
    `reading.quick_select` reads the same, with the text columns in `numeric` as numbers.
    """

    reading: Reading
    columns: list[int]
    numeric: list[int]
    projected: bool


def map_columns(grid: Grid, options: ReadOptions, stem: str = "") -> Mapping:
    """`stem` names the vehicle of a file that holds one. Errors do not name the file."""
    layout, roles = ngsim.find_roles(grid) or ("table", {})
    reading = Reading(
        layout, (), rebase=bool(roles), numbered=bool(roles), simulated=grid.simulated
    )
    reading.labels = grid.labels
    roles = _choose_roles(grid, options, roles, reading)
    if not grid.sample:
        raise NoRowsError("has a header and no complete rows. Check the export.")
    measures = [roles[role].index for role in units.BY_ROLE if role in roles]
    decimal = options.decimal or decimal_mark(grid, measures)
    cells = Cells(grid, decimal)
    if reading.numbered:
        reading.site = ngsim.surveyed_site(cells, roles)
    roles = _with_typed_units(grid, cells, roles)
    declared = reading.numbered and options.columns.get("x", Column("")).unit is not None
    doubts = [unit_warning(grid, cells, roles, declared)]
    if "x" not in options.columns:
        doubts.append(axis_warning(grid, cells, roles))
    reading.warnings.extend(filter(None, doubts))
    with_speed = reading.anonymous or (not reading.numbered and _is_usable_speed(cells, roles))
    for role in ("length", "width", *(() if with_speed else ("speed",))):
        roles.pop(role, None)
    reading.select = _select(grid, cells, roles, options, reading, stem)
    columns = sorted({role.index for role in roles.values()})
    textual = [*_TEXTUAL, *["vehicle"] * (not reading.numbered), *["t"] * bool(options.date_format)]
    as_text = {roles[role].index for role in textual if role in roles}
    numeric = [index for index in columns if index not in as_text and cells.is_plain(index)]
    if numeric and grid.quick_batches:
        kinds = ["number" if index in numeric else "text" for index in range(len(grid.names))]
        typed, unheard = replace(grid, kinds=kinds), replace(reading, notices=[])
        reading.quick_select = _select(typed, Cells(typed, decimal), roles, options, unheard, stem)
    return Mapping(reading, columns, numeric, "lat" in roles)


def _is_usable_speed(cells: Cells, roles: dict[str, Role]) -> bool:
    """Beside positions a stated speed is only a check, so no file is refused for it."""
    speed = roles.get("speed")
    return bool(speed and units.size("speed", speed.unit or "") and cells.sampled(speed.index))


def _select(
    grid: Grid,
    cells: Cells,
    roles: dict[str, Role],
    options: ReadOptions,
    reading: Reading,
    stem: str,
) -> str:
    staged = {"row_no": "row_no", "problem": "problem"}
    if reading.numbered:
        staged |= ngsim.expressions(cells, roles)
    if "vehicle" in roles:
        identifier = cells.numeric_identifier if reading.numbered else cells.identifier
        staged["vehicle"] = identifier(roles["vehicle"].index)
    elif not reading.anonymous:
        staged["vehicle"] = literal(stem)
    if "t" in roles:
        staged |= _times(grid, cells, roles, options, reading)
    staged |= _measures(grid, cells, roles) | _labels(grid, cells, roles, options, reading)
    items = ", ".join(f"{sql} as {name}" for name, sql in staged.items())
    blank = cells.blank(sorted({role.index for role in roles.values()}))
    return f"select {items} from raw where not {blank}"


def _choose_roles(
    grid: Grid, options: ReadOptions, roles: dict[str, Role], reading: Reading
) -> dict[str, Role]:
    given = {role: c for role, c in options.columns.items() if c.name != FILE_NAME}
    for role, column in given.items():
        found = named(grid, role, column)
        if role in roles and roles[role].index == found.index:
            found = replace(found, unit=found.unit or roles[role].unit)
        elif role == "t" and (frame := roles.pop("frame", None)) and frame.index == found.index:
            found = replace(found, unit=found.unit or f"{1000 // ngsim.FRAME_MS}fps")
        roles[role] = found

    def find(role: str) -> bool:
        taken = [found.index for found in roles.values()]
        if role not in roles and (found := recognised(grid, role, taken)):
            roles[role] = found
        return role in roles

    if "frame" not in roles and not find("t"):
        raise missing(grid, "t", roles)
    for role in ("lat", "lon") if options.road else ("x",):
        if not find(role):
            on_map = role == "x" and find("lat")
            raise missing(grid, role, roles, ", or give --road line.geojson" * on_map)
    for role in ("x",) if options.road else ("lat", "lon"):
        roles.pop(role, None)
    if "vehicle" in options.columns and "vehicle" not in given:
        roles.pop("vehicle", None)
    elif not find("vehicle"):
        reading.anonymous = options.probes and find("speed")
        if reading.anonymous:
            roles = _assume_si(grid, roles, reading)
        elif options.several and not reading.numbered:
            reading.notices.append("has no vehicle column, so the file's name is the vehicle.")
        else:
            hint = f", or {FILE_NAME} if the file is one vehicle"
            if not reading.numbered and find("speed"):
                hint += ". Speed reports that name no vehicle are for `probewave estimate`"
            raise missing(grid, "vehicle", roles, hint)
    return roles | _optional_roles(grid, roles)


def _optional_roles(grid: Grid, roles: dict[str, Role]) -> dict[str, Role]:
    """Columns that are used if they are there, and are what their names suggest."""
    taken = [role.index for role in roles.values()]
    wanted = ["lane", "class", "site", "recording", "start_time"]
    if "t" in roles and dates.is_time_of_day(grid.cells(roles["t"].index)):
        wanted.append("date")
    found = {r: hit for r in wanted if r not in roles and (hit := recognised(grid, r, taken))}
    # Elsewhere `start_time` is as likely to be a trip's.
    if "recording" not in found | roles:
        found.pop("start_time", None)
    if "site" in found and units.plain(grid.names[found["site"].index]) == "location":
        places = set(grid.cells(found["site"].index))
        if len(places) > 10 or not all(any(map(str.isalpha, place)) for place in places):
            del found["site"]  # a position or an address, not a road
    if "speed" not in roles:
        with suppress(InputError):  # only a check needs it
            found |= {"speed": hit} if (hit := recognised(grid, "speed", taken)) else {}
    return found


def _with_typed_units(grid: Grid, cells: Cells, roles: dict[str, Role]) -> dict[str, Role]:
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


def _scaled(grid: Grid, cells: Cells, role: str, found: Role) -> str:
    name = shown(grid.names[found.index])
    sampled = grid.cells(found.index)
    if sampled and not cells.sampled(found.index):
        raise InputError(
            f"column {name} holds '{shown(sampled[0])}', which is not a plain number. "
            f"Remove the text, or name another column with --column {role}=NAME."
        )
    size = 1.0 if role in ("lat", "lon") else units.size(role, found.unit or "")
    if size is None:
        days = cells.sampled(found.index) if role == "t" else []
        serial = days and 30_000 < min(days) < max(days) < min(days) + 2 < 60_000
        example = flag(grid, role, found.index, "excel" if serial else None)
        raise InputError(
            f"the unit of column {name} is not stated. Give it, as in {example} "
            f"(units: {units.CHOICES[role]})."
        )
    return cells.number(found.index) + (f" * {size:.17e}" if size != 1 else "")


def _measures(grid: Grid, cells: Cells, roles: dict[str, Role]) -> dict[str, str]:
    names = {"x": "x_m", "speed": "speed_mps", "lat": "lat", "lon": "lon"}
    return {name: _scaled(grid, cells, r, roles[r]) for r, name in names.items() if r in roles}


def _times(
    grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions, reading: Reading
) -> dict[str, str]:
    """The staged t_ms, and wall_ms where the column holds local times."""
    zoned = options.time_zone not in (None, "UTC")
    index, unit = roles["t"].index, roles["t"].unit
    sampled, numbers = grid.cells(index), cells.sampled(index)
    if grid.kind(index) == "duration":
        return {"t_ms": f"c{index}"}
    if not sampled and "frame" in roles:
        return {"t_ms": "cast(null as bigint)"}
    spelled = len(numbers) < len(sampled) / 2 or options.date_format
    if grid.kind(index) == "timestamp" or (grid.kind(index) == "text" and spelled):
        reading.rebase = True
        day = roles["date"].index if "date" in roles else None
        spelling = (grid, index, options.date_format, day)
        wall = {"wall_ms": dates.wall_milliseconds(*spelling, options.false_utc)} if zoned else {}
        return {"t_ms": dates.milliseconds(*spelling), **wall}
    if unit is None and reading.numbered and numbers:
        unit = ngsim.clock_unit(grid, cells, roles)
        if unit == "s":
            reading.notices.append(f"{shown(grid.names[index])} rises in seconds, not in ms.")
    elif numbers:
        unit = _checked_unit(grid, index, unit, median(numbers), reading)
    value = _scaled(grid, cells, "t", Role(index, unit))
    reading.rebase |= units.frame_rate(unit or "") is not None
    if unit == "excel":
        value += f" - {_EXCEL_EPOCH_DAYS * 86_400_000}"
    value = f"try_cast(round({value}) as bigint)"
    since_1970 = numbers and median(numbers) * (units.size("t", unit or "") or 0) > _EPOCH_MS[0]
    local = zoned and (unit == "excel" or (options.false_utc and since_1970))
    return {"t_ms": value, "wall_ms": value} if local else {"t_ms": value}


def _checked_unit(
    grid: Grid, index: int, unit: str | None, typical: float, reading: Reading
) -> str | None:
    """The size of a time since 1970 shows its unit, since only one puts it in our century."""
    name = shown(grid.names[index])
    low, high = _EPOCH_MS
    fitting = next(
        (u for u in ("s", "ms", "us", "ns") if low < typical * units.TIME[u] < high), None
    )
    if unit is None and fitting:
        reading.notices.append(f"{name} is read as {fitting} since 1970.")
        return fitting
    if fitting and typical * (units.size("t", unit or "") or 0) > high:
        raise InputError(
            f"{typical:.0f} in column {name} is too large for a time in {unit}. "
            f'If it is in {fitting} since 1970, give --column "t={name}:{fitting}".'
        )
    return unit


def _labels(
    grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions, reading: Reading
) -> dict[str, str]:
    staged: dict[str, str] = {
        role: cells.text(roles[role].index) for role in ("site", "recording") if role in roles
    }
    if "site" in staged and reading.numbered:
        staged["site"] = f"lower({staged['site']})"
    if "class" in roles:
        staged["vehicle_class"] = cells.vehicle_class(roles["class"].index)
        if unknown := cells.unknown_classes(roles["class"].index):
            reading.notices.append(
                f"classes such as '{shown(unknown[0])}' are not car, truck, bus or motorcycle: "
                "left empty."
            )
    if "start_time" in roles and grid.kind(roles["start_time"].index) in ("text", "timestamp"):
        staged["start_ms"] = dates.milliseconds(
            grid, roles["start_time"].index, options.date_format
        )
    if "lane" in roles:
        index = roles["lane"].index
        staged["lane"] = cells.whole(index)
        if words := [cell for cell in grid.cells(index) if cells.parse(cell) is None]:
            reading.notices.append(
                f"lanes such as '{shown(words[0])}' are not numbers: left empty."
            )
    return staged
