"""Flow, speed and occupancy: their units, and SQL for each lane's values."""

from dataclasses import dataclass, field

from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from . import roles
from .clock import Clock, least_step_s
from .roles import COUNT, Found

# Twelve lanes at capacity carry about eight vehicles a second.
MAX_MEAN_FLOW_VPS = 10
# No road's usual speed is over 95 mph, so a higher one is in km/h; nor is it over 60 m/s.
_MAX_MPH, _MAX_MPS = 95, 60
_HOUR_S = 3600
# A density that is this close to flow ÷ speed was worked out from them.
_ROUNDING = 0.02


@dataclass
class Measures:
    # SQL for a list with a struct of lane, flow, speed_mps and occupancy for each lane.
    lanes: str = ""
    indexes: list[int] = field(default_factory=list)
    by_lane: bool = False
    counted: bool = False
    # The time that a unit such as veh/5min names.
    period_ms: int | None = None
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read(grid: Grid, cells: Cells, found: dict[str, list[Found]], clock: Clock) -> Measures:
    made = Measures()
    flows, speeds, occupancies = found["flow"], found["speed"], found["occupancy"]
    sizes = {"occupancy": share_size(cells, occupancies)}
    if flows:
        unit = flows[0].unit or _flow_unit(grid, cells, found, least_step_s(grid, clock), made)
        period_s = roles.period_s(unit)
        made.counted = unit == COUNT
        made.period_ms = 1000 * period_s if period_s and period_s not in (1, 60, _HOUR_S) else None
        sizes["flow"] = 1 / (period_s or 1)
    if speeds and (speed_unit := speeds[0].unit or _speed_unit(grid, cells, found, made)):
        sizes["speed"] = roles.size("speed", speed_unit)
    used = {role: some for role, some in found.items() if role in sizes}
    numbers = [column.lane for column in flows or speeds]

    def value(role: str, lane: int | None) -> str:
        own = [c for c in used.get(role, []) if lane is None or c.lane in (None, lane)]
        terms = [cells.number(column.index) for column in own]
        if len(terms) > 1:
            terms = [f"list_avg([{', '.join(f'case when {t} > 0 then {t} end' for t in terms)}])"]
        return f"{terms[0]} * {sizes[role]!r}::double" if terms else "null::double"

    structs = (
        f"{{'lane': {'null' if lane is None else lane}::varchar, 'flow': {value('flow', lane)}, "
        f"'speed_mps': {value('speed', lane)}, 'occupancy': {value('occupancy', lane)}}}"
        for lane in numbers
    )
    made.lanes = f"[{', '.join(structs)}]"
    made.indexes = [column.index for some in used.values() for column in some]
    made.by_lane = numbers != [None]
    return made


def _sampled(cells: Cells, columns: list[Found]) -> list[float]:
    return sorted(value for c in columns for value in cells.sampled(c.index) if value > 0)


def share_size(cells: Cells, columns: list[Found]) -> float:
    """A share with no unit is in percent if more than a stray value is over 1."""
    if columns and columns[0].unit:
        return roles.SHARES[columns[0].unit]
    values = _sampled(cells, columns)
    return 0.01 if values and values[len(values) * 9 // 10] > 1 else 1.0


def _spec(grid: Grid, columns: list[Found]) -> str:
    return ",".join(grid.names[column.index] for column in columns)


def _flow_unit(
    grid: Grid, cells: Cells, found: dict[str, list[Found]], step_s: float | None, made: Measures
) -> str:
    """A bare `flow` may be a count or a rate. It is refused unless the table proves which."""
    name, values = _spec(grid, found["flow"]), _sampled(cells, found["flow"])
    mean = sum(values) / max(len(values), 1) * len(found["flow"])
    countable = not step_s or mean / step_s <= MAX_MEAN_FLOW_VPS
    if _gives_density(grid, cells, found):
        made.notices.append(f"{shown(name)} is read as veh/h, since density is flow ÷ speed.")
        return "veh/h"
    choices = {COUNT: "the vehicles in each interval", "veh/h": "vehicles an hour"}
    if not countable:
        del choices[COUNT]
    # Counts that were scaled to an hour are all multiples of one number.
    elif step_s and all(value % (_HOUR_S / step_s) == 0 for value in values):
        choices = dict(reversed(choices.items()))
    if mean <= MAX_MEAN_FLOW_VPS and not all(value.is_integer() for value in values):
        choices = {"veh/s": "vehicles a second", **choices}
    ways = (f"{roles.flag('flow', name, unit)} if it is {what}" for unit, what in choices.items())
    raise InputError(f"the column {shown(name)} states no unit. Add {', or '.join(ways)}.")


def _gives_density(grid: Grid, cells: Cells, found: dict[str, list[Found]]) -> bool:
    densities = [i for i, name in enumerate(grid.names) if units.plain(name).startswith("density")]
    if not densities or len(found["flow"]) != 1 or len(found["speed"]) != 1:
        return False
    indexes = found["flow"][0].index, found["speed"][0].index, densities[0]
    rows = ([cells.parse(row[index]) for index in indexes] for row in grid.sample)
    fits = [abs(k * v / q - 1) < _ROUNDING for q, v, k in rows if q and v and k]
    return sum(fits) > len(fits) / 2


def _speed_unit(
    grid: Grid, cells: Cells, found: dict[str, list[Found]], made: Measures
) -> str | None:
    """Speeds whose unit stays open are refused, or left out where there are flows."""
    name, values = _spec(grid, found["speed"]), _sampled(cells, found["speed"])
    if not values:
        return "m/s"
    if typed := cells.unit(found["speed"][0].index):
        return typed
    usual = values[len(values) * 3 // 4]
    if usual > _MAX_MPH:
        made.notices.append(f"{shown(name)} is read as km/h, since it is too high for mph.")
        return "km/h"
    flow_name = units.plain(_spec(grid, found["flow"]))
    if (units.plain(name), flow_name) == ("v", "q") and usual < _MAX_MPS:
        return "m/s"
    remedy = f"If it is in km/h, say {roles.flag('speed', name, 'km/h')}; or else mph or m/s."
    if not found["flow"]:
        raise InputError(f"the column {shown(name)} states no unit. {remedy}")
    made.warnings.append(f"the column {shown(name)} states no unit, so it is not used. {remedy}")
    return None
