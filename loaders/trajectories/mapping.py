"""From a table's header and first rows to the SELECT that stages it."""

from dataclasses import dataclass, replace

from probewave.loaders.errors import NoRowsError, shown
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells, decimal_mark, literal
from probewave.loaders.tables.grid import Grid

from . import clock, map_axes, ngsim, other_kinds, runs
from .choosing import choose_roles
from .plausibility import axis_warning, unit_warning
from .reading import Column, Reading, ReadOptions
from .roles import Role
from .scaling import scaled, with_typed_units

_TEXTUAL = ("class", "site", "recording", "start_time", "date", "link")


@dataclass(frozen=True)
class Mapping:
    """`reading.select` reads `raw(c<i>..., row_no, problem)`, with a c<i> for each of `columns`.

    Where `projected`, it gives map coordinates or positions on links, which are yet to be placed
    along the road. `reading.batches` is empty. `reading.quick_select` reads the same, with the text
    columns in `numeric` as numbers.
    """

    reading: Reading
    roles: dict[str, Role]
    columns: list[int]
    numeric: list[int]

    @property
    def projected(self) -> bool:
        return "x" not in self.roles or "link" in self.roles


def map_columns(grid: Grid, options: ReadOptions, stem: str = "") -> Mapping:
    """`stem` names the vehicle of a file that holds one. Errors do not name the file."""
    layout, roles = ngsim.find_roles(grid) or ("table", {})
    reading = Reading(
        layout, (), rebase=bool(roles), numbered=bool(roles), simulated=grid.simulated
    )
    reading.labels = grid.labels
    roles = choose_roles(grid, options, roles, reading)
    if not grid.sample:
        raise NoRowsError("has a header and no complete rows. Check the export.")
    other_kinds.check_for_stations(grid, roles, reading)
    measures = [roles[role].index for role in units.BY_ROLE if role in roles]
    decimal = options.decimal or decimal_mark(grid, measures)
    cells = Cells(grid, decimal)
    if reading.numbered:
        reading.site = ngsim.surveyed_site(cells, roles)
    if layout == ngsim.RECONSTRUCTION and "x" in roles and roles["x"].unit is None:
        roles = ngsim.with_units_by_length(grid, cells, roles, reading)
    roles = with_typed_units(grid, cells, roles)
    declared = reading.numbered and options.columns.get("x", Column("")).unit is not None
    doubts = [unit_warning(grid, cells, roles, declared)]
    if "x" not in options.columns:
        doubts.append(axis_warning(grid, cells, roles))
    reading.warnings.extend(filter(None, doubts))
    roles |= runs.run_roles(grid, options, roles, reading)
    with_speed = reading.anonymous or (not reading.numbered and _is_usable_speed(cells, roles))
    for role in ("length", "width", *(() if with_speed else ("speed",))):
        roles.pop(role, None)
    reading.select = _select(grid, cells, roles, options, reading, stem)
    columns = sorted({role.index for role in roles.values()})
    textual = [*_TEXTUAL, *["vehicle"] * (not reading.numbered), *["t"] * bool(options.date_format)]
    as_text = {found.index for r, found in roles.items() if r in textual or runs.is_run(r)}
    numeric = [index for index in columns if index not in as_text and cells.is_plain(index)]
    if numeric and grid.quick_batches:
        kinds = ["number" if index in numeric else "text" for index in range(len(grid.names))]
        typed, unheard = replace(grid, kinds=kinds), replace(reading, notices=[], warnings=[])
        reading.quick_select = _select(typed, Cells(typed, decimal), roles, options, unheard, stem)
    return Mapping(reading, roles, columns, numeric)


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
        staged |= clock.times(grid, cells, roles, options, reading)
    measures = {"x": "x_m", "speed": "speed_mps"}
    staged |= {name: scaled(grid, cells, r, roles) for r, name in measures.items() if r in roles}
    if "x" not in roles:
        staged |= map_axes.expressions(grid, cells, roles, options, reading)
    staged |= _labels(grid, cells, roles, options, reading) | runs.expressions(cells, roles)
    items = ", ".join(f"{sql} as {name}" for name, sql in staged.items())
    blank = cells.blank(sorted({role.index for role in roles.values()}))
    return f"select {items} from raw where not {blank}"


def _labels(
    grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions, reading: Reading
) -> dict[str, str]:
    staged: dict[str, str] = {
        role: cells.text(roles[role].index) for role in ("site", "recording") if role in roles
    }
    if "site" in staged and reading.numbered:
        staged["site"] = f"lower({staged['site']})"
    if "link" in roles:
        staged["link"] = cells.identifier(roles["link"].index)
    if "class" in roles:
        staged["vehicle_class"] = cells.vehicle_class(roles["class"].index)
        if unknown := cells.unknown_classes(roles["class"].index):
            reading.notices.append(
                f"classes such as '{shown(unknown[0])}' are not car, truck, bus, motorcycle or "
                "bicycle: left empty."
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
