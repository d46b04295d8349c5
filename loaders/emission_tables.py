"""Reads and checks tables of emission coefficients: the built-in ones and the user's."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from probewave.udfs.emissions.moves.modes import MODES

from . import moves_rates
from .errors import InputError, shown

COLUMNS = (
    "model varchar, pollutant varchar, vehicle_type varchar, regime varchar, term varchar, "
    "place integer, coefficient double, rate_unit varchar, built_in boolean"
)
_TERMS = ("e0", "f1", "f2", "f3", "f4", "f5", "f6")
_LAYOUTS = {
    "vt_micro": ("pollutant", "regime", "speed_power", "accel_power", "coefficient", "unit"),
    "int_panis": ("pollutant", "vehicle_type", "regime", *_TERMS, "unit"),
    "moves": ("pollutant", "sourceTypeID", "opModeID", "rate_g_per_h"),
}
_FORMULAS = ("vt_micro", "int_panis")
_MODEL_YEAR = "modelYearID"  # a table of rates by mode may have it too
_NUMBERS = ("coefficient", *_TERMS, "rate_g_per_h")
_COMPLETE = {
    "vt_micro": (32, "each speed_power and accel_power from 0 to 3, for regimes pos and neg"),
    "int_panis": (14, "regime all, or both a>=-0.5 and a<-0.5"),
    "moves": (len(MODES), f"each opModeID of {', '.join(map(str, MODES))}, for one fuel"),
}


def _one_of(*allowed: Any) -> Callable[[Any], Any]:
    """Names in any case, or whole numbers."""

    def parse(given: Any) -> Any:
        spelled = str(given).strip().lower().removesuffix(".0")
        for name in allowed:
            if str(name).lower() == spelled:
                return name
        raise ValueError(f"choose from {', '.join(map(str, allowed))}")

    return parse


def _number(given: Any) -> float:
    if given is None:
        raise ValueError("give a number")
    return float(given)


def _rate(given: Any) -> float:
    if _number(given) < 0:
        raise ValueError("give zero or more")
    return float(given)


def _year(given: Any) -> int:
    if not (match := re.fullmatch(r"(19[5-9]\d|20[0-5]\d|2060)(\.0)?", str(given).strip())):
        raise ValueError("give a year from 1950 to 2060")
    return int(match[1])


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "unit": _one_of("mg/s", "g/s", "mL/s", "L/s"),
    "vehicle_type": _one_of("petrol", "diesel", "lpg", "hdv", "bus"),
    "speed_power": _one_of(0, 1, 2, 3),
    "accel_power": _one_of(0, 1, 2, 3),
    **dict.fromkeys(("coefficient", *_TERMS), _number),
    "sourceTypeID": _one_of(*moves_rates.KINDS),
    "opModeID": _one_of(*MODES),
    "rate_g_per_h": _rate,
    _MODEL_YEAR: _year,
}
_REGIMES = {"vt_micro": ("pos", "neg"), "int_panis": ("a>=-0.5", "a<-0.5", "all")}


class Coefficient(NamedTuple):
    model: str
    pollutant: str
    vehicle_type: str
    regime: str
    term: str
    place: int  # in the list that the UDFs take
    coefficient: float
    rate_unit: str
    built_in: bool

    @property
    def table(self) -> tuple[str, str, str]:
        return self.model, self.pollutant, self.vehicle_type


def read(paths: Sequence[str]) -> list[Coefficient]:
    """The user's tables."""
    return [item for path in paths for item in _parse(path, _rows(path), built_in=False)]


def _rows(path: str) -> list[dict[str, str]]:
    from .tables.auxiliary import read_rows  # slow to import, and most commands have no table

    wanted = [_MODEL_YEAR, *(column for columns in _LAYOUTS.values() for column in columns)]
    return read_rows(path, wanted, _NUMBERS)


@cache
def _built_in() -> list[Coefficient]:
    folder = resources.files("probewave.udfs.emissions") / "coefficients"
    tables = {model: (folder / f"{model}.csv").read_text().splitlines() for model in _FORMULAS}
    return [
        item
        for model, lines in tables.items()
        for item in _parse(model, list(csv.DictReader(lines)), built_in=True)
    ]


def with_built_in(own: Sequence[Coefficient]) -> list[Coefficient]:
    """The user's coefficients, and the built-in formulas that they do not replace."""
    spelling = {item.pollutant.lower(): item.pollutant for item in [*own, *_built_in()]}
    by_mode = spelling | {name.lower(): name for name in moves_rates.POLLUTANTS} | {"thc": "HC"}
    own = [
        item._replace(
            pollutant=(by_mode if item.model == "moves" else spelling)[item.pollutant.lower()]
        )
        for item in own
    ]
    replaced = {item.table for item in own}
    together = [item for item in _built_in() if item.table not in replaced] + own
    _check(together)
    return together


def rates_by_mode(coefficients: Sequence[Coefficient]) -> dict[tuple[str, str], moves_rates.ByYear]:
    """The user's tables for the model `moves`, by pollutant and kind of vehicle."""
    tables: dict[tuple[str, str], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for item in sorted(coefficients, key=lambda item: item.place):
        if item.model == "moves":
            year = moves_rates.EVERY_YEAR if item.regime == "all" else int(item.regime)
            tables[item.pollutant, item.vehicle_type][year].append(item.coefficient)
    return dict(tables)


def select(coefficients: Sequence[Coefficient], names: Sequence[str]) -> list[tuple[str, str]]:
    """The (model, pollutant) of each name. A plain name is VT-Micro's first, and MOVES's last."""
    every = {item.table[:2] for item in coefficients}
    every |= {("moves", pollutant) for pollutant in moves_rates.POLLUTANTS}
    if "all" in map(str.lower, names):
        return sorted(every)
    precedence = sorted(every, key=lambda key: (key[0] != "moves", key))
    known = {pollutant.lower(): (model, pollutant) for model, pollutant in precedence}
    known |= {":".join(key).lower(): key for key in every}
    for name in names:
        if name.lower() not in known:
            choices = ", ".join(":".join(key) for key in sorted(every))
            raise InputError(f"--pollutants {name}: choose from {choices}, or all.")
    return sorted({known[name.lower()] for name in names})


def _parse(source: str, rows: Sequence[Mapping[str, str]], built_in: bool) -> list[Coefficient]:
    header = set(rows[0]) if rows else set()
    model = next((name for name, columns in _LAYOUTS.items() if header >= set(columns)), None)
    if model is None:
        layouts = " or ".join(f"({', '.join(columns)})" for columns in _LAYOUTS.values())
        raise InputError(f"{source}: not a table of coefficients. It needs rows of {layouts}.")
    columns, parsers = _LAYOUTS[model], _PARSERS | {"pollutant": _pollutant}
    if model == "moves":
        columns += tuple(header & {_MODEL_YEAR})
        parsers["pollutant"] = _exhaust
    else:
        parsers["regime"] = _one_of(*_REGIMES[model])
    found: list[Coefficient] = []
    for line, row in enumerate(rows, 1):
        values = {}
        for column in columns:
            try:
                values[column] = parsers[column](row[column])
            except ValueError as error:
                cell = "" if row[column] is None else shown(row[column])
                where = f"{source}: row {line} has {column} '{cell}'"
                raise InputError(f"{where}; {error}.") from None
        found += [_mode_rate(values)] if model == "moves" else _terms(model, values, built_in)
    return found


def _pollutant(given: object) -> str:
    name = str(given or "").strip()
    if not name or "," in name or ":" in name:
        raise ValueError("give a name with no comma or colon")
    return name


def _exhaust(given: object) -> str:
    name = _pollutant(given)
    if name.lower() == "fuel":
        raise ValueError("give CO2, from which the litres of fuel are worked out")
    if name.isdigit():
        raise ValueError("give the pollutant's name, such as CO2 or NOx, and not its ID")
    return name


def _mode_rate(row: dict) -> Coefficient:
    head = ("moves", row["pollutant"], moves_rates.KINDS[row["sourceTypeID"]])
    year, mode = str(row.get(_MODEL_YEAR, "all")), row["opModeID"]
    return Coefficient(*head, year, str(mode), MODES.index(mode), row["rate_g_per_h"], "g/h", False)


def _terms(model: str, row: dict, built_in: bool) -> Iterator[Coefficient]:
    head = (model, row["pollutant"], row.get("vehicle_type", "all"))
    for order, regime in enumerate(_REGIMES[model][:2]):
        if row["regime"] not in (regime, "all"):
            continue
        if model == "vt_micro":
            speed, push = row["speed_power"], row["accel_power"]
            terms = [(f"v{speed}a{push}", 16 * order + 4 * speed + push, row["coefficient"])]
        else:
            terms = [(term, 7 * order + at, row[term]) for at, term in enumerate(_TERMS)]
        for term, place, value in terms:
            yield Coefficient(*head, regime, term, place, value, row["unit"], built_in)


def _check(coefficients: Sequence[Coefficient]) -> None:
    places, units, kinds = defaultdict(list), defaultdict(set), defaultdict(set)
    for item in coefficients:
        places[item.table, item.regime if item.model == "moves" else "all"].append(item.place)
        units[item.table].add(item.rate_unit)
        kinds[item.table[:2]].add(item.rate_unit[-3])
    for (table, year), found in sorted(places.items()):
        size, needs = _COMPLETE[table[0]]
        name = f"--emission-table: {table[1]} ({table[2]}{'' if year == 'all' else f', {year}'})"
        if sorted(found) != list(range(size)):
            raise InputError(f"{name} has rows missing or repeated. Give once {needs}.")
        if len(units[table]) > 1 or len(kinds[table[:2]]) > 1:
            raise InputError(f"{name} mixes units. Give the pollutant one unit.")
