"""Reads and checks tables of emission coefficients: the built-in ones and the user's."""

import csv
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import NamedTuple

from probewave._errors import ProbewaveError
from probewave._options.option import choice, integer, number, within
from probewave.loaders.tables.auxiliary import AuxiliaryTable

from .errors import InputError

COLUMNS = (
    "model varchar, pollutant varchar, vehicle_type varchar, regime varchar, term varchar, "
    "place integer, coefficient double, rate_unit varchar, built_in boolean"
)
_TERMS = ("e0", "f1", "f2", "f3", "f4", "f5", "f6")
_LAYOUTS = {
    "vt_micro": ("pollutant", "regime", "speed_power", "accel_power", "coefficient", "unit"),
    "int_panis": ("pollutant", "vehicle_type", "regime", *_TERMS, "unit"),
}
_COMPLETE = {
    "vt_micro": (32, "each speed_power and accel_power from 0 to 3, for regimes pos and neg"),
    "int_panis": (14, "regime all, or both a>=-0.5 and a<-0.5"),
}
_PARSERS = {
    "unit": choice("mg/s", "g/s", "mL/s", "L/s"),
    "vehicle_type": choice("petrol", "diesel", "lpg", "hdv", "bus"),
    "speed_power": within(integer, 0, 3),
    "accel_power": within(integer, 0, 3),
    **dict.fromkeys(("coefficient", *_TERMS), number),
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
    try:
        table = AuxiliaryTable(path)
        wanted = dict.fromkeys(column for columns in _LAYOUTS.values() for column in columns)
        kinds = {
            column: "number" if column in ("coefficient", *_TERMS) else "text"
            for column in wanted
            if table.find(column)
        }
        return table.read(kinds).to_pylist() if kinds else []
    except InputError as error:
        raise ProbewaveError(str(error)) from None


def with_built_in(own: Sequence[Coefficient]) -> list[Coefficient]:
    """The user's coefficients, and the built-in tables that they do not replace."""
    built_in: list[Coefficient] = []
    for model in _LAYOUTS:
        text = (
            resources.files("probewave.udfs.emissions") / "coefficients" / f"{model}.csv"
        ).read_text()
        built_in += _parse(model, list(csv.DictReader(text.splitlines())), built_in=True)
    spelling = {item.pollutant.lower(): item.pollutant for item in [*own, *built_in]}
    own = [item._replace(pollutant=spelling[item.pollutant.lower()]) for item in own]
    replaced = {item.table for item in own}
    together = [item for item in built_in if item.table not in replaced] + own
    _check(together)
    return together


def select(coefficients: Sequence[Coefficient], names: Sequence[str]) -> list[tuple[str, str]]:
    """The (model, pollutant) of each name. A name that both models have means VT-Micro's."""
    every = sorted({item.table[:2] for item in coefficients})
    if "all" in map(str.lower, names):
        return every
    known = {pollutant.lower(): (model, pollutant) for model, pollutant in every}
    known |= {":".join(key).lower(): key for key in every}
    for name in names:
        if name.lower() not in known:
            choices = ", ".join(":".join(key) for key in every)
            raise ProbewaveError(f"--pollutants {name}: choose from {choices}, or all.")
    return sorted({known[name.lower()] for name in names})


def _parse(source: str, rows: Sequence[Mapping[str, str]], built_in: bool) -> list[Coefficient]:
    header = set(rows[0]) if rows else set()
    model = next((name for name, columns in _LAYOUTS.items() if header >= set(columns)), None)
    if model is None:
        layouts = " or ".join(f"({', '.join(columns)})" for columns in _LAYOUTS.values())
        raise ProbewaveError(f"{source}: not a table of coefficients. It needs rows of {layouts}.")
    parsers = _PARSERS | {"regime": choice(*_REGIMES[model]), "pollutant": _pollutant}
    found: list[Coefficient] = []
    for line, row in enumerate(rows, 1):
        values = {}
        for column in _LAYOUTS[model]:
            try:
                values[column] = parsers[column](row[column])
            except ValueError as error:
                where = f"{source}: row {line} has {column} {row[column]!r}"
                raise ProbewaveError(f"{where}; {error}.") from None
        found += _terms(model, values, built_in)
    return found


def _pollutant(given: object) -> str:
    name = str(given or "").strip()
    if not name or "," in name or ":" in name:
        raise ValueError("give a name with no comma or colon")
    return name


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
    places = Counter((item.table, item.place) for item in coefficients)
    for table in sorted({item.table for item in coefficients}):
        size, needs = _COMPLETE[table[0]]
        name = f"--emission-table: {table[1]} ({table[2]})"
        if any(places[table, place] != 1 for place in range(size)):
            raise ProbewaveError(f"{name} has rows missing or repeated. Give once {needs}.")
        units = {item.rate_unit for item in coefficients if item.table == table}
        kinds = {item.rate_unit[-3] for item in coefficients if item.table[:2] == table[:2]}
        if len(units) > 1 or len(kinds) > 1:
            raise ProbewaveError(f"{name} mixes units. Give the pollutant one unit.")
