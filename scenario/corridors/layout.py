"""A corridor as its file in layouts/ describes it."""

import tomllib
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

LAYOUTS = Path(__file__).parent / "layouts"
ZONE = ZoneInfo("Europe/Berlin")
# SUMO's clock counts the seconds of the local day.
START_S = 6 * 3600
# Time for the first vehicles to cross the longest road, and a whole number of loop intervals.
WARM_UP_S = 600


@dataclass(frozen=True)
class Section:
    """The road from here to the next section. Lanes end and begin on the left."""

    from_m: int
    lanes: int
    limit_kmh: float


@dataclass(frozen=True)
class OnRamp:
    """A ramp whose merge lane begins at `x_m`."""

    x_m: int
    peak_vph: float


@dataclass(frozen=True)
class OffRamp:
    """A ramp whose exit lane ends at `x_m`, taken by `share` of the traffic that reaches it."""

    x_m: int
    share: float


@dataclass(frozen=True)
class Incident:
    """A car that sets out at `minute` of the morning and breaks down in the right lane."""

    date: date
    x_m: int
    minute: float
    duration_min: float


@dataclass(frozen=True)
class Layout:
    """`profile` pairs minutes of the morning with shares of peak demand; its last minute ends it.

    `drivers` holds SUMO vType attributes, for `all` vehicles, each `car` and each `truck`.
    `bottlenecks` does not shape the road: it is the truth against which detection is scored.
    """

    name: str
    description: str
    length_m: int
    sections: list[Section]
    on_ramps: list[OnRamp]
    off_ramps: list[OffRamp]
    stations_m: list[int]
    bottlenecks: list[dict[str, Any]]
    peak_vph: float
    truck_share: float
    profile: list[list[float]]
    drivers: dict[str, dict[str, Any]]
    free_flow_dates: list[date]
    incidents: list[Incident]

    @property
    def end_s(self) -> int:
        return START_S + round(60 * self.profile[-1][0])

    @property
    def stations(self) -> dict[str, int]:
        return {f"S{number}": x_m for number, x_m in enumerate(self.stations_m, 1)}

    def section_at(self, x_m: float) -> Section:
        return [section for section in self.sections if section.from_m <= max(x_m, 0)][-1]

    def incident_on(self, day: date) -> Incident | None:
        return next((incident for incident in self.incidents if incident.date == day), None)


def layout_names() -> list[str]:
    return sorted(path.stem for path in LAYOUTS.glob("*.toml"))


def read_layout(name: str) -> Layout:
    fields = tomllib.loads((LAYOUTS / f"{name}.toml").read_text())
    parts = {"sections": Section, "on_ramps": OnRamp, "off_ramps": OffRamp, "incidents": Incident}
    for key, part in parts.items():
        fields[key] = [part(**values) for values in fields.get(key, [])]
    fields.setdefault("free_flow_dates", [])
    return Layout(name=name, **fields)


def midnight(day: date) -> datetime:
    """The zero of SUMO's clock."""
    return datetime.combine(day, time(), ZONE)
