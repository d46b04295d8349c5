"""Where each detector stands, and whether it is on the main line of the road in question."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby

from probewave._errors import ProbewaveError
from probewave.loaders.detectors import roles
from probewave.loaders.detectors.mapping import Reading
from probewave.loaders.detectors.reading import Place
from probewave.loaders.detectors.sumo import station_of
from probewave.loaders.errors import shell_word, shown

from .detector_directions import STEPS, evident_sign, label_of

NO_PLACE = "at a station with no position"
OFF_ROAD = "at a station off the road's line"
NOT_MAIN_LINE = "on a ramp, connector or HOV lane"
OTHER_ROAD = "on another road"
OTHER_DIRECTION = "of the other direction"
# PeMS's codes for on and off ramps, connectors, collectors and HOV lanes, and words for them.
_SIDE_KINDS = re.compile(
    r"^(or|fr|ff|cd|hv|on|off)$|ramp|slip|hov|connector|collector|coll/dist|exit|entry|entrance",
    re.I,
)
# The loops of one station's lanes are staggered, or surveyed, up to this far apart.
_LANES_APART_M = 10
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


def locate(
    spots: list[Spot], listed: Mapping[str, Place], position_m: float | None, line: str | None
) -> None:
    """Adds what --stations, --detector-position, the format and the road's `line` know."""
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
        if _SIDE_KINDS.search(place.kind or ""):
            spot.problem = NOT_MAIN_LINE
    if line:
        _project([spot for spot in _sound(spots) if _needs_line(spot.place)], line)
    for spot in _sound(spots):
        if spot.place.x_m is None:
            spot.problem = NO_PLACE


def _sound(spots: list[Spot]) -> list[Spot]:
    return [spot for spot in spots if not spot.problem]


def _needs_line(place: Place) -> bool:
    """Probes on a line are measured from its start, which a postmile is not."""
    return None not in (place.lat, place.lon) and (place.x_m is None or bool(place.postmile))


def _project(spots: list[Spot], line: str) -> None:
    if not spots:
        return
    from probewave.loaders.road.line import project

    labels = [label_of(spot.place.direction) for spot in spots]
    steps = [STEPS.get(label, (0, 0)) for label in labels]
    here = [(spot.place.lat or 0, spot.place.lon or 0) for spot in spots]
    ahead = [
        (lat + _NUDGE_DEG * north, lon + _NUDGE_DEG * east)
        for (lat, lon), (north, east) in zip(here, steps, strict=True)
    ]
    lats, lons = zip(*here, *ahead, strict=True)
    along = project(lats, lons, line)[0].tolist()
    # A direction's name holds for the road as a whole, so its stations vote on the sign.
    gains: dict[tuple[str | None, str], float] = defaultdict(float)
    for spot, label, x_m, ahead_m in zip(spots, labels, along, along[len(spots) :], strict=False):
        gains[spot.place.road, label] += 0 if math.isnan(ahead_m - x_m) else ahead_m - x_m
    for spot, label, x_m in zip(spots, labels, along, strict=False):
        spot.problem = OFF_ROAD if math.isnan(x_m) else None
        spot.place = replace(spot.place, x_m=None if spot.problem else x_m, postmile=False)
        gain = gains[spot.place.road, label]
        spot.sign = (1 if gain > 0 else -1) if gain else evident_sign(label, False)


def _road_key(name: str) -> str:
    """I-405, I405 and 405 are one road. The M4 and the A4 are two."""
    return re.sub(r"^(i|us|sr|ca)(?=\d)", "", re.sub(r"[\W_]", "", name.lower()))


def keep_to_road(
    spots: list[Spot],
    wanted: Sequence[str],
    held: str | None,
    site: str | None,
    stretch: Callable[[], tuple[float, float] | None],
) -> str | None:
    """Sets aside the stations of other roads, and gives the name of the one that stays.

    `wanted` is --detector-road, and `held` the road of the site's earlier detectors.
    """
    named = [spot for spot in _sound(spots) if spot.place.road]
    roads = {_road_key(spot.place.road or ""): spot.place.road or "" for spot in named}
    keys = {_road_key(name) for name in wanted or ([held] if held else ())} or set(roads)
    if len(keys) > 1 and not wanted:
        in_name = re.search(r"(?i)(?<![a-z])[a-z]{0,2}[-_ ]?\d+", site or "")
        keys = keys & {_road_key(in_name[0] if in_name else "")} or keys
    if len(keys) > 1 and not wanted and (ends := stretch()):
        passed = (s.place for s in named if ends[0] <= (s.place.x_m or 0) <= ends[1])
        keys = {_road_key(place.road or "") for place in passed} or keys
    if len(keys) > 1 and not wanted:
        names = sorted(roads[key] for key in keys)
        raise ProbewaveError(
            f"--detector: the stations are on several roads: {shown(', '.join(names), 200)}. "
            f"Say which, such as --detector-road {shell_word(shown(names[0]))}."
        )
    for spot in named:
        if _road_key(spot.place.road or "") not in keys:
            spot.problem = OTHER_ROAD
    return next((roads[key] for key in sorted(keys) if key in roads), None)


def _cross_sections(spots: list[Spot]) -> Iterator[list[Spot]]:
    section: list[Spot] = []
    for spot in sorted(spots, key=lambda spot: (spot.sign or 0, spot.place.x_m)):
        last = section[-1] if section else spot
        apart_m = (spot.place.x_m or 0) - (last.place.x_m or 0)
        if spot.sign != last.sign or apart_m > _LANES_APART_M:
            yield section
            section = []
        section.append(spot)
    yield section


def join_lanes(spots: list[Spot]) -> None:
    """Where each lane's loop has an ID of its own, those at one place become one station."""
    for _, of_file in groupby(_sound(spots), key=lambda spot: spot.file):
        sections = list(_cross_sections([spot for spot in of_file if spot.place.station]))
        shared = [one for one in sections if len({spot.place.station for spot in one}) > 1]
        if not shared:
            continue
        file, reading = shared[0][0].file, shared[0][0].reading
        are_lanes = reading.layout.ids_are_lanes
        if are_lanes is False or reading.padded > reading.layout.simulated:
            continue
        unlaned = not are_lanes and "lane" not in reading.names
        if unlaned and len(shared) > len(sections) / 2 and "station" not in reading.used:
            name = reading.names["station"]
            raise ProbewaveError(
                f"{file}: several IDs share each position. Add {roles.flag('lane', name)} if each "
                f"is one lane, or {roles.flag('station', name)} if each counts all lanes."
            )
        stems = Counter(station_of(section[0].place.station or "") for section in sections)
        for section in () if unlaned else shared:
            ids = sorted({spot.place.station or "" for spot in section})
            if are_lanes or len({spot.lane for spot in section}) == len(ids):
                stem, *others = set(map(station_of, ids))
                name = ids[0] if others or not stem or stems[stem] > 1 else stem
                for spot in section:
                    spot.lane = spot.place.station if are_lanes else spot.lane
                    spot.place = replace(spot.place, station=name)
