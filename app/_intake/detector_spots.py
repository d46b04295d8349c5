"""Where each detector stands, by its file, the list of stations and the road's line."""

import math
import re
from collections import defaultdict
from dataclasses import asdict, dataclass, replace

from probewave._store.database import literal
from probewave.loaders.detectors.mapping import Reading
from probewave.loaders.detectors.reading import Place
from probewave.loaders.tables import units

from .detector_batch import Batch
from .detector_directions import STEPS, evident_sign, label_of

NO_PLACE = "at a station with no position"
OFF_ROAD = "at a station off the road's line"
NOT_MAIN_LINE = "on a ramp, connector or HOV lane"
# PeMS's codes for on and off ramps, connectors, collectors and HOV lanes, and words for them.
_SIDE_KINDS = re.compile(
    r"^(or|fr|ff|cd|hv|on|off)$|ramp|slip|hov|connector|collector|colldist|exit|entry|entrance"
)
_EQUATOR_M = 40_075_000
# About 10 m: far enough to move along the road's line, and too short to leave it.
_NUDGE_DEG = 1e-4


@dataclass
class Spot:
    """One different thing that a file says of where its rows were measured."""

    number: int
    file: str
    reading: Reading
    place: Place
    lane: str | None
    # Which way its traffic runs, if the place shows that.
    sign: int | None = None
    problem: str | None = None


def _merged(*places: Place) -> Place:
    """The first word on each matter."""
    said = [asdict(place) for place in reversed(places)]
    known = {name: value for one in said for name, value in one.items() if value is not None}
    postmile = next((place.postmile for place in places if place.x_m is not None), None)
    return replace(Place(**known), postmile=postmile)


def locate(batch: Batch, spots: list[Spot]) -> str | None:
    """Adds what --stations, --detector-position, the format and the road's line know.

    Returns the line's file, if it placed any station.
    """
    rows = batch.run(
        "select * exclude (site) from internal.stations where site is null "
        f"or site = {literal(batch.site or batch.loading.site)} order by site nulls first"
    )
    listed = {row[0]: Place(*row) for row in rows}
    position_m, line = batch.options.position, batch.loading.road
    for spot in spots:
        layout = spot.reading.layout
        station = spot.place.station or layout.place.station
        name = station or spot.lane or ""
        entry = next((listed[n] for n in (name, *layout.aliases(name)) if n in listed), Place())
        place = _merged(Place(station), entry, spot.place, Place(x_m=position_m), layout.place)
        if station and not (layout.simulated and place.x_m is not None):
            place = _merged(place, layout.describe(station))
        spot.place = replace(place, station=station)
        spot.sign = evident_sign(label_of(place.direction), bool(place.postmile))
        if _SIDE_KINDS.search(units.plain(place.kind or "")):
            spot.problem = NOT_MAIN_LINE
    on_line = [spot for spot in sound(spots) if _needs_line(spot.place)]
    if line and on_line:
        _project(on_line, line, batch.loading.crs)
    for spot in sound(spots):
        if spot.place.x_m is None or abs(spot.place.x_m) > _EQUATOR_M:
            spot.problem = NO_PLACE
    _orient([spot for spot in sound(spots) if None not in (spot.place.lat, spot.place.lon)])
    return line if on_line else None


def _orient(spots: list[Spot]) -> None:
    """Stations with both positions and coordinates show which way on the map positions rise."""
    for spot in spots:
        step = STEPS.get(label_of(spot.place.direction))
        if spot.sign is None and step:
            road = [other.place for other in spots if other.place.road == spot.place.road]
            first, last = (end(road, key=lambda place: place.x_m or 0) for end in (min, max))
            north, east = (last.lat or 0) - (first.lat or 0), (last.lon or 0) - (first.lon or 0)
            gain = step[0] * north + step[1] * east
            # A road may run across the direction that it is named for.
            if abs(gain) > math.hypot(north, east) / 4:
                spot.sign = 1 if gain > 0 else -1


def sound(spots: list[Spot]) -> list[Spot]:
    return [spot for spot in spots if not spot.problem]


def _needs_line(place: Place) -> bool:
    """Probes on a line are measured from its start, which a postmile is not."""
    return None not in (place.lat, place.lon) and (place.x_m is None or bool(place.postmile))


def _project(spots: list[Spot], line: str, crs: str | None) -> None:
    from probewave.loaders.road.line import project

    labels = [label_of(spot.place.direction) for spot in spots]
    steps = [STEPS.get(label, (0, 0)) for label in labels]
    here = [(spot.place.lat or 0, spot.place.lon or 0) for spot in spots]
    ahead = [
        (lat + _NUDGE_DEG * north, lon + _NUDGE_DEG * east)
        for (lat, lon), (north, east) in zip(here, steps, strict=True)
    ]
    lats, lons = zip(*here, *ahead, strict=True)
    along = project(lats, lons, line, crs)[0].tolist()
    # A direction's name holds for the road as a whole, so its stations vote on the sign.
    gains: dict[tuple[str | None, str], float] = defaultdict(float)
    for spot, label, x_m, ahead_m in zip(spots, labels, along, along[len(spots) :], strict=False):
        gains[spot.place.road, label] += 0 if math.isnan(ahead_m - x_m) else ahead_m - x_m
    for spot, label, x_m in zip(spots, labels, along, strict=False):
        spot.problem = OFF_ROAD if math.isnan(x_m) else None
        spot.place = replace(spot.place, x_m=None if spot.problem else x_m, postmile=False)
        gain = gains[spot.place.road, label]
        spot.sign = (1 if gain > 0 else -1) if gain else evident_sign(label, False)
