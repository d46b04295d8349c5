"""Turns SI values into the units shown. The end of a column's name says what it measures."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

FOOT_M, MILE_M, GALLON_L, HORSEPOWER_KW = 0.3048, 1609.344, 3.785411784, 0.745699872


class Unit(NamedTuple):
    label: str  # {} stands for the unit of an emitted amount
    factor: float
    suffix: str
    digits: int


def _both(unit: Unit) -> tuple[Unit, Unit]:
    return unit, unit


# Metric and US, by SI suffix. The first suffix that fits counts.
_UNITS = {
    "_mg_per_s": _both(Unit("mg/s", 1, "_mg_per_s", 2)),
    "_per_s": _both(Unit("{}/h", 3600, "_per_h", 1)),
    "_per_km": (Unit("{}/km", 1, "_per_km", 3), Unit("{}/mi", MILE_M / 1000, "_per_mi", 3)),
    "_amount": _both(Unit("{}", 1, "_amount", 1)),
    "vehicle_km": (
        Unit("veh·km", 1, "vehicle_km", 0),
        Unit("veh·mi", 1000 / MILE_M, "vehicle_mi", 0),
    ),
    "vehicle_hours": _both(Unit("veh·h", 1, "vehicle_hours", 0)),
    "_km": (Unit("km", 1, "_km", 1), Unit("mi", 1000 / MILE_M, "_mi", 1)),
    "_tonnes": _both(Unit("t", 1, "_tonnes", 1)),
    "_kg": _both(Unit("kg", 1, "_kg", 0)),
    "_m": (Unit("m", 1, "_m", 0), Unit("ft", 1 / FOOT_M, "_ft", 0)),
    "_mps": (Unit("km/h", 3.6, "_kmh", 1), Unit("mph", 3600 / MILE_M, "_mph", 1)),
    "_mps2": (Unit("m/s²", 1, "_mps2", 2), Unit("ft/s²", 1 / FOOT_M, "_ftps2", 2)),
    "_mps3": (Unit("m/s³", 1, "_mps3", 2), Unit("ft/s³", 1 / FOOT_M, "_ftps3", 2)),
    "_m2ps": (Unit("m²/s", 1, "_m2ps", 1), Unit("ft²/s", FOOT_M**-2, "_ft2ps", 0)),
    "_vpm": (Unit("veh/km", 1000, "_veh_per_km", 0), Unit("veh/mi", MILE_M, "_veh_per_mi", 0)),
    "_vps": _both(Unit("veh/h", 3600, "_veh_per_h", 0)),
    "_kw": (Unit("kW", 1, "_kw", 1), Unit("hp", 1 / HORSEPOWER_KW, "_hp", 1)),
    "_s": _both(Unit("s", 1, "_s", 1)),
    "_min": _both(Unit("min", 1, "_min", 1)),
    "_minutes": _both(Unit("min", 1, "_minutes", 1)),
    "_pct": _both(Unit("%", 1, "_pct", 1)),
    "_per_vehicle_hour": _both(Unit("", 1, "_per_vehicle_hour", 0)),
    "": _both(Unit("", 1, "", 2)),
}
_AMOUNTS = ("_per_s", "_per_km", "_amount")
# The unit that a column's name states, whether or not it is the one that would be shown.
_STATED = {
    unit.suffix: unit.label
    for pair in _UNITS.values()
    for unit in pair
    if unit.label and "{}" not in unit.label
} | {"_mps": "m/s", "_vpm": "veh/m", "_vps": "veh/s", "_vpkm": "veh/km", "_vph": "veh/h"}
_INTERVAL_END = re.compile(r"(_low|_high)?$")  # as in vehicle_km_low
_US_ZONES = re.compile(
    r"US/|Pacific/Honolulu|America/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Anchorage|Juneau"
    r"|Detroit|Boise|Indiana|Kentucky|North_Dakota)"
)


def _split(column: str) -> tuple[str, str]:
    name, end, *_ = _INTERVAL_END.split(column, maxsplit=1)
    return name, end or ""


def _suffix(column: str) -> str:
    name, _ = _split(column)
    return next(suffix for suffix in _UNITS if name.endswith(suffix))


def stated(column: str) -> tuple[str, str]:
    """A column's words, and the unit that its name states: ("mean speed", "km/h").

    The unit is empty where there is none, or where the words would make no sense without it.
    """
    suffix = max((s for s in _STATED if column.endswith(s)), key=len, default="")
    words = column.removesuffix(suffix).strip("_").split("_")
    if not any(words) or words[-1] == "per":
        return column.replace("_", " "), ""
    return " ".join(words), _STATED.get(suffix, "")


@dataclass(frozen=True)
class Units:
    us: bool = False
    amount: str = "unit"  # g or L, on a page about one pollutant

    @classmethod
    def usual_in(cls, time_zone: str | None) -> "Units":
        """Miles for a road in the United States, and else kilometres."""
        return cls(us=bool(_US_ZONES.match(time_zone or "")))

    @property
    def marker(self) -> str:
        """What a position along a corridor is called."""
        return "Milepost" if self.us else "Kilometre"

    def place(self, position_km: float) -> str:
        """A position along a corridor: "km 9.6" or "mile 96.2"."""
        return f"{'mile' if self.us else 'km'} {position_km * self.of('_km').factor:z,.1f}"

    def of(self, column: str) -> Unit:
        unit = _UNITS[_suffix(column)][self.us]
        if self.us and self.amount == "L" and _suffix(column) in _AMOUNTS:
            return unit._replace(label=unit.label.format("gal"), factor=unit.factor / GALLON_L)
        return unit._replace(label=unit.label.format(self.amount))

    def title(self, text: str, column: str) -> str:
        label = self.of(column).label
        return f"{text} ({label})" if label else text

    def text(self, row: dict[str, Any], column: str) -> str:
        """One value with its unit, or a dash."""
        value, unit = row[column], self.of(column)
        if value is None or not math.isfinite(value):
            return "–"
        if isinstance(value, int) and not unit.label:
            return f"{value:,}"
        shown = value * unit.factor
        number = f"{shown:z,.{unit.digits}f}"
        if unit.label == "s":
            number = number.removesuffix(".0")
        if _suffix(column) == "vehicle_km" and abs(shown) >= 1e6:
            number = f"{shown / 1e6:,.2f}M"
        if _suffix(column) in _AMOUNTS:
            number = f"{shown:,.0f}" if abs(shown) >= 100 else f"{shown:.3g}"
        return f"{number}%" if unit.label == "%" else f"{number} {unit.label}".strip()

    def convert(self, table: pa.Table) -> pa.Table:
        """The same columns, in the units shown. A column `unit` gives each row's unit of amount."""
        columns = dict(zip(table.column_names, table.columns, strict=True))
        litres = pc.equal(table["unit"], "L") if self.us and "unit" in columns else None
        for name in filter(_suffix, table.column_names):
            factor = _UNITS[_suffix(name)][self.us].factor
            if litres is not None and _suffix(name) in _AMOUNTS:
                factor = pc.if_else(litres, factor / GALLON_L, float(factor))
            columns[name] = pc.multiply(columns[name].cast(pa.float64(), safe=False), factor)
        if litres is not None:
            columns["unit"] = pc.if_else(litres, "gal", table["unit"])
        return pa.table(columns)

    def rename(self, column: str) -> str:
        """The name of a converted column: speed_mps becomes speed_kmh or speed_mph."""
        name, end = _split(column)
        return name.removesuffix(_suffix(column)) + self.of(column).suffix + end
