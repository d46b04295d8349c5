"""Draws one morning's vehicles. The corridor's name and the date decide every draw."""

import zlib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from .layout import START_S, WARM_UP_S, Incident, Layout
from .network import Edge, edge_at, main_line
from .sumo_files import element, write_xml

# A queue grows with the excess of demand over capacity, so a few percent change it greatly.
DAY_SPREAD = 0.025
ENTRY_SPREAD = 0.08
PEAK_SHIFT_MIN = 10
# Leaves the peak well below every bottleneck's capacity, as on a public holiday.
FREE_FLOW_DEMAND = 0.55
BROKEN_DOWN = "broken_down"

VEHICLES: dict[str, dict[str, object]] = {
    "car": {"length": 4.6, "minGap": 2.2, "speedFactor": "normc(1,0.08,0.8,1.25)"},
    # 25 m/s is where European trucks' limiters act.
    "truck": {"vClass": "truck", "length": 15, "minGap": 3, "maxSpeed": 25},
}


def seed_of(layout: Layout, day: date) -> int:
    """A seed that fits SUMO's signed 32 bits."""
    return zlib.crc32(f"{layout.name} {day}".encode()) >> 1


def _departures(
    layout: Layout, peak_vph: float, shift_min: float, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Poisson arrivals at the rate of the layout's profile, in whole seconds."""
    seconds = np.arange(START_S - WARM_UP_S, layout.end_s)
    minutes, shares = zip(*layout.profile, strict=True)
    rate = peak_vph / 3600 * np.interp((seconds - START_S) / 60 - shift_min, minutes, shares)
    return np.repeat(seconds, rng.poisson(rate))


def _route(layout: Layout, edges: list[Edge], entry_m: int, rng: np.random.Generator) -> Element:
    exits = (ramp for ramp in layout.off_ramps if ramp.x_m > entry_m)
    exit_m = next((ramp.x_m for ramp in exits if rng.random() < ramp.share), edges[-1].to_m)
    names = [edge.id for edge in edges if entry_m <= edge.from_m < exit_m]
    if entry_m > edges[0].from_m:
        names.insert(0, f"on{entry_m}")
    if exit_m < edges[-1].to_m:
        names.append(f"off{exit_m}")
    return element("route", {"edges": " ".join(names)})


def _vehicle(name: object, kind: str, depart_s: float, *plan: Element) -> Element:
    start = {"depart": depart_s, "departLane": "free", "departSpeed": "avg"}
    return element("vehicle", {"id": name, "type": kind} | start, *plan)


def _traffic(layout: Layout, day: date, edges: list[Edge]) -> Iterator[Element]:
    rng = np.random.default_rng(seed_of(layout, day))
    level = 1 + rng.uniform(-DAY_SPREAD, DAY_SPREAD)
    if day in layout.free_flow_dates:
        level *= FREE_FLOW_DEMAND
    shift_min = rng.uniform(-PEAK_SHIFT_MIN, PEAK_SHIFT_MIN)
    entries = {edges[0].from_m: layout.peak_vph}
    for ramp in layout.on_ramps:
        entries[ramp.x_m] = ramp.peak_vph * (1 + rng.uniform(-ENTRY_SPREAD, ENTRY_SPREAD))
    trips = sorted(
        (int(depart_s), entry_m)
        for entry_m, peak_vph in entries.items()
        for depart_s in _departures(layout, level * peak_vph, shift_min, rng)
    )
    for number, (depart_s, entry_m) in enumerate(trips, 1):
        kind = "truck" if rng.random() < layout.truck_share else "car"
        yield _vehicle(number, kind, depart_s, _route(layout, edges, entry_m, rng))


def _breakdown(incident: Incident, edges: list[Edge]) -> Element:
    edge = edge_at(edges, incident.x_m)
    place = {"lane": f"{edge.id}_{edge.side_lanes}", "endPos": incident.x_m - edge.from_m}
    return _vehicle(
        BROKEN_DOWN,
        "car",
        START_S + 60 * incident.minute,
        element("route", {"edges": " ".join(edge.id for edge in edges)}),
        element("stop", place | {"duration": 60 * incident.duration_min}),
    )


def write_demand(layout: Layout, day: date, path: Path) -> Path:
    edges = main_line(layout)
    types = [
        element("vType", {"id": kind} | body | layout.drivers["all"] | layout.drivers[kind])
        for kind, body in VEHICLES.items()
    ]
    vehicles = list(_traffic(layout, day, edges))
    if incident := layout.incident_on(day):
        vehicles.append(_breakdown(incident, edges))
    vehicles.sort(key=lambda vehicle: float(vehicle.attrib["depart"]))
    return write_xml(path, "routes", types + vehicles)
