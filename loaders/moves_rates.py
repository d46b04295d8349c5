"""The rates of the model `moves` by operating mode: built-in or the user's, for a chosen fleet."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import resources
from typing import NamedTuple

from .errors import InputError

# By first model year, a rate in g/h for each mode.
ByYear = Mapping[int, Sequence[float]]

KINDS = {21: "car", 62: "truck"}  # by EPA's sourceTypeID
POLLUTANTS = ("CO2", "fuel", "NOx", "CO", "HC", "PM")
EVERY_YEAR = 0
# EPA's 8,887 g of CO2 from a gallon of petrol, and 10,180 g from one of diesel.
_CO2_G_PER_L = {"car": 8887 / 3.785411784, "truck": 10180 / 3.785411784}
_NEWEST_BUILT_IN = 2020


class ModeRates(NamedTuple):
    pollutant: str
    unit: str
    kind: str
    road_load: str
    origin: str
    rates: list[float]  # per second, for each mode


def _rows(name: str) -> Iterator[list[str]]:
    table = resources.files("probewave.udfs.emissions") / "coefficients" / name
    return (line.split(",") for line in table.read_text(encoding="utf-8").splitlines()[1:])


@cache
def _built_in() -> dict[tuple[str, str], ByYear]:
    tables: dict[tuple[str, str], dict[int, list[float]]] = defaultdict(dict)
    for source_type, pollutant, year, *rates in _rows("moves_rates.csv"):
        tables[pollutant, KINDS[int(source_type)]][int(year)] = list(map(float, rates))
    return dict(tables)


def for_fleet(
    own: Mapping[tuple[str, str], ByYear],
    model_years: Mapping[int, float] | None,
    electric: Mapping[str, float],
) -> list[ModeRates]:
    """`own` is by pollutant and kind. With no `model_years`, the mix is that of US cars in 2020."""
    mix = model_years or {int(year): float(share) for year, share in _rows("moves_fleet.csv")}
    found = []
    for (pollutant, kind), table in sorted({**_built_in(), **own}.items()):
        given = (pollutant, kind) in own
        if given and not model_years and len(table) > 1 and max(table) > _NEWEST_BUILT_IN:
            raise InputError(
                f"--emission-table: {pollutant} has rates up to model year {max(table)}, but the "
                f"built-in mix of ages ends in {_NEWEST_BUILT_IN}. Give yours with --model-year."
            )
        road_load = "older_truck" if kind == "truck" and not given else kind
        origin = "given" if given else _origin(pollutant, kind)
        rates = [rate * (1 - electric[kind]) / 3600 for rate in _mixed(table, mix)]
        found.append(ModeRates(pollutant, "g", kind, road_load, origin, rates))
        if pollutant == "CO2":
            litres = [rate / _CO2_G_PER_L[kind] for rate in rates]
            found.append(ModeRates("fuel", "L", kind, road_load, "derived", litres))
    return found


def _origin(pollutant: str, kind: str) -> str:
    return "MOVES Lite" if kind == "truck" else "derived" if pollutant == "CO2" else "MOVES5"


def _mixed(table: ByYear, mix: Mapping[int, float]) -> list[float]:
    """A year has the rates of the last one listed up to it, or else of the first."""
    years, whole = sorted(table), sum(mix.values())
    parts = [
        [rate * share / whole for rate in table[years[max(bisect_right(years, year) - 1, 0)]]]
        for year, share in mix.items()
    ]
    return [sum(column) for column in zip(*parts, strict=True)]
