"""From a detector table's columns to SQL that stages its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pyarrow as pa

from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells, decimal_mark
from probewave.loaders.trajectories.roles import listed

from . import clock, measures, roles
from .reading import DetectorReadOptions, Layout
from .roles import Found

_MEASURES = ("flow", "speed", "occupancy")
_LABELS = ("station", "lane", "road", "direction", "kind", "recording")
_VAGUE = ("id", "site")
_ALL_LANES = ("all", "total", "sum")
_MEASURED, _MADE_UP = ("observed", "measured"), ("imputed", "estimated", "interpolated")
_YES, _NO = ("true", "t", "yes", "y"), ("false", "f", "no", "n")


@dataclass
class Reading:
    """One file's rows. `select` makes a batch, called `raw`, into the columns of staged rows."""

    layout: Layout
    batches: Iterator[pa.Table]
    select: str
    clock: clock.Clock
    # Each role's columns, as --detector-column would name them.
    names: dict[str, str]
    postmile: bool
    # Flows are vehicles in the interval, and not yet rates.
    counted: bool
    # How long a reading lasts if its times cannot tell.
    hinted_interval_ms: int | None
    # A column for each lane is also filled, with zeros, at stations that lack the lane.
    padded: bool
    # The roles of --detector-column that this file has.
    used: set[str]
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Columns:
    """The columns of a table by role: those that the user names, the format's, then by name."""

    def __init__(self, layout: Layout, options: DetectorReadOptions) -> None:
        self.grid = grid = layout.grid
        self._layout = layout
        self._options = options
        self.notices: list[str] = []
        given = {role: roles.named(grid, role, c) for role, c in options.columns.items()}
        self._chosen = {role: found for role, found in given.items() if found}
        self.used = set(self._chosen)
        for role, column in layout.columns.items():
            found = roles.named(grid, role, column)
            if found and role not in self._chosen and found[0].index not in self._taken:
                self._chosen[role] = found
        numbers = ("x", "lat", "lon", "t", *_MEASURES)
        candidates = [f.index for role in numbers for f in self.candidates(role)]
        self.cells = Cells(grid, options.table.decimal or decimal_mark(grid, candidates))

    @property
    def _taken(self) -> set[int]:
        return {column.index for found in self._chosen.values() for column in found}

    def name(self, column: Found) -> str:
        return self.grid.names[column.index]

    def candidates(self, role: str) -> list[Found]:
        found = self._chosen.get(role) or self._recognised(role)
        return [replace(c, unit=c.unit or self._layout.units.get(role)) for c in found]

    def _recognised(self, role: str) -> list[Found]:
        """Two columns with one name and different cells are refused."""
        found = roles.recognised(self.grid, role, self._taken)
        for other in found[1:2]:
            alike = units.plain(self.name(other)) == units.plain(self.name(found[0]))
            if alike and self.grid.cells(other.index) != self.grid.cells(found[0].index):
                raise InputError(
                    f"two columns are named {shown(self.name(other))}. Rename one, or pick one by "
                    f"its number, such as {roles.flag(role, str(found[0].index + 1))}."
                )
        return found

    def one(self, role: str) -> Found | None:
        return next(iter(self.candidates(role)), None)

    def measure(self, role: str) -> list[Found]:
        """One column for all lanes, or one for each."""
        if role in self._chosen:
            return self.candidates(role)
        unit = self._layout.units.get(role)
        lanes = [
            replace(column, unit=column.unit or unit)
            for column in roles.lane_columns(self.grid, role, self._taken)
        ]
        whole = self.candidates(role)[:1]
        if whole and role == "flow" and lanes and self._add_up(lanes, whole[0]):
            return [replace(column, unit=whole[0].unit or column.unit) for column in lanes]
        return whole or lanes

    def _add_up(self, lanes: list[Found], whole: Found) -> bool:
        """Lanes that add up to the total say as much, and also show when one of them fails."""
        sums = (sum(self.cells.sampled(column.index)) for column in (whole, *lanes))
        total, *parts = sums
        return abs(sum(parts) - total) <= 1e-3 * abs(total)

    def station(self, x: Found | None) -> Found | None:
        """Beside positions, `id` may only number the rows, and `site` only name the road."""
        for column in self.candidates("station"):
            if not x or "station" in self._chosen or units.plain(self.name(column)) not in _VAGUE:
                return column
            pairs = {(row[column.index], row[x.index]) for row in self.grid.sample}
            ids, places = (len(set(cells)) for cells in zip(*pairs, strict=True))
            if ids == len(pairs) and (ids < len(self.grid.sample) or ids == places):
                return column
        return None

    def position(self, needed: bool) -> Found | None:
        """The column of positions. One with no unit is refused if nothing else can place a row."""
        found = self.candidates("x")
        unitless = [c for c in found if not c.unit and self.cells.sampled(c.index)]
        best = next((column for column in found if column.unit), None)
        if best and unitless and not self._on_probed_road(best):
            for column in (replace(c, unit="m") for c in unitless):
                if self._on_probed_road(column):
                    self.notices.append(
                        f"positions are taken from {shown(self.name(column))}, in metres, since "
                        f"{shown(self.name(best))} does not lie on the probes' road."
                    )
                    return column
        if not best and unitless and (needed or "x" in self._chosen):
            name = self.name(unitless[0])
            raise InputError(
                f"the column {shown(name)} states no unit. If it is in metres, say "
                f"{roles.flag('x', name, 'm')}; or else km, ft or mi."
            )
        return best

    def _on_probed_road(self, column: Found) -> bool:
        stretch = self._options.probed_stretch()
        size = roles.size("x", column.unit or "m")
        places = [size * value for value in self.cells.sampled(column.index)]
        return bool(stretch and any(stretch[0] <= x_m <= stretch[1] for x_m in places))

    def number(self, column: Found | None, size: float = 1.0) -> str:
        if column is None:
            return "null::double"
        value = self.cells.number(column.index)
        return f"case when isfinite({value}) then {value} * {size!r}::double end"

    def label(self, column: Found | None) -> str:
        return "null::varchar" if column is None else self.cells.identifier(column.index)

    def lacking(self, what: str, remedy: str) -> InputError:
        unknown = [role for role in self._options.columns if role not in self.used]
        if unknown:
            wanted = self._options.columns[unknown[0]].name
            what, remedy = f"no column '{shown(wanted)}'", f"Correct {roles.FLAG} {unknown[0]}."
        return NotTrajectoriesError(f"{what}. Found: {listed(self.grid)}. {remedy}")


def read(layout: Layout, options: DetectorReadOptions) -> Reading:
    """Raises InputError, without the file's name."""
    layout = replace(layout, grid=clock.with_date(layout, options))
    columns = Columns(layout, options)
    grid, cells = columns.grid, columns.cells
    if not grid.sample:
        raise NotTrajectoriesError("has a header and no rows. Check the export.")
    found = {role: columns.measure(role) for role in _MEASURES}
    if not found["flow"] and not found["speed"]:
        raise columns.lacking(
            "a detector file needs one column named like q, flow_vph, count or speed_kmh",
            f"Name it with {roles.FLAG} flow=NAME:UNIT or speed=NAME:UNIT.",
        )
    stamps = {role: columns.candidates(role) for role in ("t", "end", "date", "interval")}
    if not stamps["t"] and not stamps["end"]:
        raise columns.lacking(
            "a detector file needs a time column",
            f"Name it with {roles.FLAG} t=NAME, or end=NAME if it gives each interval's end.",
        )
    timing = clock.read(layout, options, cells, stamps)
    others = {role: columns.one(role) for role in (*_LABELS, "lat", "lon", "observed", "imputed")}
    others["x"] = x = columns.position(needed=not others["station"] and not others["lat"])
    others["station"] = columns.station(x)
    values = measures.read(grid, cells, found, timing)
    wanted = sorted(
        {column.index for column in others.values() if column} | {*timing.indexes, *values.indexes}
    )
    lane = columns.label(others["lane"])
    items = {
        **{role: columns.label(others[role]) for role in _LABELS},
        "lane": f"case when lower({lane}) not in {_ALL_LANES} then {lane} end",
        "recording": cells.text(others["recording"].index) if others["recording"] else "null",
        "x_m": columns.number(x, roles.size("x", x.unit or "m") if x else 1),
        "lat": columns.number(others["lat"]),
        "lon": columns.number(others["lon"]),
        **{name: f"times.{name}" for name in timing.items},
        "observed": _observed(columns, others["observed"], others["imputed"]),
        "lanes": values.lanes,
    }
    listing = ", ".join(f"{sql} as {name}" for name, sql in items.items())
    named = found | {role: [column] for role, column in others.items() if column}
    return Reading(
        layout=layout,
        batches=grid.batches(wanted),
        select=_with_times(f"row_no, problem, {listing}", f"not {cells.blank(wanted)}", timing),
        clock=timing,
        names={role: ",".join(map(columns.name, some)) for role, some in named.items() if some},
        postmile=bool(x and roles.is_postmile(columns.name(x), x.unit)),
        counted=values.counted,
        hinted_interval_ms=values.period_ms,
        padded=values.by_lane or layout.simulated,
        used=columns.used,
        notices=[*layout.notices, *columns.notices, *values.notices],
        warnings=values.warnings,
    )


def _with_times(items: str, condition: str, timing: clock.Clock) -> str:
    """Every station repeats the same stamps, so each different one is parsed once."""
    cells = ", ".join(f"c{index}" for index in timing.indexes)
    keys = ", ".join(f"c{index} as key{index}" for index in timing.indexes)
    parsed = ", ".join(f"{sql} as {name}" for name, sql in timing.items.items())
    same = " and ".join(f"c{index} is not distinct from key{index}" for index in timing.indexes)
    return (
        f"with given as materialized (from raw where {condition}), "
        f"times as (select {keys}, {parsed} from (select distinct {cells} from given)) "
        f"select {items} from given inner join times on {same}"
    )


def _observed(columns: Columns, observed: Found | None, imputed: Found | None) -> str:
    """SQL for the share of a reading that the source measured, rather than made up."""

    def share(column: Found | None, yes: tuple[str, ...], no: tuple[str, ...]) -> str:
        if column is None:
            return "null::double"
        word = f"lower({columns.cells.text(column.index)})"
        number = columns.number(column, measures.share_size(columns.cells, [column]))
        words = f"when {word} in {_YES + yes} then 1 when {word} in {_NO + no} then 0"
        return f"case {words} else {number} end"

    return (
        f"least({share(observed, _MEASURED, _MADE_UP)}, 1 - {share(imputed, _MADE_UP, _MEASURED)})"
    )


def looks_like_readings(layout: Layout) -> bool:
    """Whether the names alone show a detector's table, and not vehicles' trajectories."""
    grid = layout.grid

    def has(role: str) -> bool:
        own = role in layout.columns and roles.named(grid, role, layout.columns[role])
        return bool(own or roles.recognised(grid, role) or roles.lane_columns(grid, role))

    plain = [units.plain(name) for name in grid.names]
    if any(re.fullmatch(r"(veh(icle)?|trip|track|trajectory|probe)(id)?", name) for name in plain):
        return False
    stationed = any(plain[c.index] not in _VAGUE for c in roles.recognised(grid, "station"))
    return (has("t") or has("end")) and (has("flow") or (stationed and has("speed")))
