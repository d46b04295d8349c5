"""The rows of MOVES's three tables, with the columns and IDs that its importers name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from probewave._options.option import LENGTH_UNITS
from probewave.loaders.moves_rates import KINDS
from probewave.udfs.emissions.moves.modes import MODES, MPH

from .links import Link

ROAD_TYPES = {"rural-freeway": 2, "rural-other": 3, "urban-freeway": 4, "urban-other": 5}
DAY_TYPES = {"weekend": 2, "weekday": 5}
# 100 × pollutant + process: the running exhaust of HC, CO, NOx, energy, and PM2.5's elemental
# carbon and the rest of it; and brake wear. MOVES derives CO2 and the others from these.
_POLLUTANT_PROCESSES = (101, 201, 301, 9101, 11201, 11609, 11801)
# MOVES wants fractions that add up to 1 at four decimals.
_PARTS = 1_000_000

Row = Sequence[object]


@dataclass(frozen=True)
class Project:
    county: int
    road_type: str
    hour: int  # local, from 0
    day_type: str
    grade: float

    @property
    def hour_id(self) -> int:
        return self.hour + 1


def tables(project: Project, links: Sequence[Link]) -> dict[str, list[Row]]:
    """Each table's header and rows, by its name."""
    return {
        "link": list(_links(project, links)),
        "linkSourceTypeHour": list(_source_types(links)),
        "opModeDistribution": list(_modes(project, links)),
    }


def source_types(links: Sequence[Link]) -> dict[int, str]:
    """Those that occur, each with its road load."""
    return {key: kind for key, kind in KINDS.items() if any(_time(link, kind) for link in links)}


def _time(link: Link, road_load: str) -> float:
    return sum(link.mode_seconds.get(road_load, {}).values())


def _fractions(amounts: Sequence[float]) -> list[str]:
    """They add up to 1 exactly as written: the largest takes what rounding leaves over."""
    whole = sum(amounts)
    parts = [round(_PARTS * amount / whole) for amount in amounts]
    parts[parts.index(max(parts))] += _PARTS - sum(parts)
    return [f"{part / _PARTS:.6f}" for part in parts]


def _links(project: Project, links: Sequence[Link]) -> Iterator[Row]:
    yield [
        *("linkID", "countyID", "zoneID", "roadTypeID", "linkLength", "linkVolume"),
        *("linkAvgSpeed", "linkDescription", "linkAvgGrade"),
    ]
    for link in links:
        yield [
            link.number,
            project.county,
            10 * project.county,  # a county's only zone
            ROAD_TYPES[project.road_type],
            f"{abs(link.to_x_m - link.from_x_m) / LENGTH_UNITS['mi']:.6f}",
            f"{link.vehicles_per_hour:.2f}",
            f"{link.speed_mps / MPH:.3f}",
            f"from {link.from_x_m:z.0f} to {link.to_x_m:z.0f} m",
            f"{100 * project.grade:z.3f}",
        ]


def _source_types(links: Sequence[Link]) -> Iterator[Row]:
    yield ["linkID", "sourceTypeID", "sourceTypeHourFraction"]
    present = source_types(links)
    for link in links:
        shares = _fractions([_time(link, kind) for kind in present.values()])
        yield from ([link.number, *pair] for pair in zip(present, shares, strict=True))


def _modes(project: Project, links: Sequence[Link]) -> Iterator[Row]:
    yield ["sourceTypeID", "hourDayID", "linkID", "polProcessID", "opModeID", "opModeFraction"]
    hour_day = 10 * project.hour_id + DAY_TYPES[project.day_type]
    for source_type, kind in source_types(links).items():
        for link in links:
            if seconds := link.mode_seconds.get(kind):
                shares = _fractions([seconds.get(mode, 0) for mode in MODES])
                for process in _POLLUTANT_PROCESSES:
                    head = source_type, hour_day, link.number, process
                    yield from ([*head, *pair] for pair in zip(MODES, shares, strict=True))
