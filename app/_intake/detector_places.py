"""Where each detector stands, and whether it is on the main line of the road in question."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby

from probewave._errors import ProbewaveError
from probewave._store.database import insert_rows, literal
from probewave.loaders.detectors import roles
from probewave.loaders.detectors.mapping import Reading
from probewave.loaders.detectors.reading import Place
from probewave.loaders.detectors.sumo import station_of
from probewave.loaders.errors import shell_word, shown
from probewave.loaders.tables import units
from probewave.sql.queries import query

from .detector_batch import Batch
from .detector_directions import STEPS, UNUSED, evident_sign, label_of, signs_of

NO_PLACE = "at a station with no position"
OFF_ROAD = "at a station off the road's line"
NOT_MAIN_LINE = "on a ramp, connector or HOV lane"
OTHER_ROAD = "on another road"
OTHER_DIRECTION = "of the other direction"
# PeMS's codes for on and off ramps, connectors, collectors and HOV lanes, and words for them.
_SIDE_KINDS = re.compile(
    r"^(or|fr|ff|cd|hv|on|off)$|ramp|slip|hov|connector|collector|colldist|exit|entry|entrance"
)
# The loops of one station's lanes are staggered, or surveyed, up to this far apart.
_LANES_APART_M = 10
# Stations that are all this far beyond the probes are not on their road.
_FAR_M = 20_000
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


def place_rows(batch: Batch) -> None:
    """Fills detector_places, and names the site if it is new."""
    spots = []
    for number, file_id, lane, station, x_m, *rest in batch.run(query("detectors/spots")):
        file = batch.files[file_id]
        place = Place(station, x_m, file.reading.postmile, *rest)
        spots.append(Spot(number, file.source.name, file.reading, place, lane))
    used_line = _locate(batch, spots)
    wanted = batch.options.road or batch.recall("roads", ())
    road = _keep_to_road(batch, spots, wanted)
    if batch.days and not batch.site:
        batch.site = _site_name(batch, road)
    if batch.days and batch.site and used_line:
        batch.days.remember_road(used_line, batch.loading.crs, [batch.site])
    if road:
        batch.settle("road", road)
        batch.settle("roads", wanted)
    if main_line := _sound(spots):
        _require_nearby(batch, main_line)
        _direct(batch, main_line)
    _join_lanes(spots)
    rows = [(s.number, s.place.station, s.lane, s.place.x_m, s.sign, s.problem) for s in spots]
    insert_rows(batch.con, "detector_places", rows)


def _site_name(batch: Batch, road: str | None) -> str:
    """The road's name, or else the first file's without its date."""
    if road and not batch.first.reading.layout.simulated:
        return shown(f"route-{road}" if road.isdigit() else road)
    stem = batch.first.source.stem
    return shown(re.sub(r"[\W_]\d{4}[\W_\dT]*$", "", stem) or stem, 200)


def _merged(*places: Place) -> Place:
    """The first word on each matter."""
    said = [asdict(place) for place in reversed(places)]
    known = {name: value for one in said for name, value in one.items() if value is not None}
    postmile = next((place.postmile for place in places if place.x_m is not None), None)
    return replace(Place(**known), postmile=postmile)


def _locate(batch: Batch, spots: list[Spot]) -> str | None:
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
    on_line = [spot for spot in _sound(spots) if _needs_line(spot.place)]
    if line and on_line:
        _project(on_line, line, batch.loading.crs)
    for spot in _sound(spots):
        if spot.place.x_m is None or abs(spot.place.x_m) > _EQUATOR_M:
            spot.problem = NO_PLACE
    _orient([spot for spot in _sound(spots) if None not in (spot.place.lat, spot.place.lon)])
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


def _sound(spots: list[Spot]) -> list[Spot]:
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


def _road_key(name: str) -> str:
    """I-405, I405 and 405 are one road. The M4 and the A4 are two."""
    return re.sub(r"^(i|us|sr|ca)(?=\d)", "", re.sub(r"[\W_]", "", name.lower()))


def _keep_to_road(batch: Batch, spots: list[Spot], wanted: Sequence[str]) -> str | None:
    """Sets aside the stations of other roads, and gives the name of the one that stays."""
    held, site = batch.recall("road"), batch.loading.location or batch.site or batch.loading.site
    named = [spot for spot in _sound(spots) if spot.place.road]
    roads = {_road_key(spot.place.road or ""): spot.place.road or "" for spot in named}
    keys = {_road_key(name) for name in wanted or ([held] if held else ())} or set(roads)
    if len(keys) > 1 and not wanted:
        in_name = re.search(r"(?i)(?<![a-z])[a-z]{0,2}[-_ ]?\d+", site or "")
        keys = keys & {_road_key(in_name[0] if in_name else "")} or keys
    if len(keys) > 1 and not wanted and (ends := batch.probed_stretch):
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


def _require_nearby(batch: Batch, spots: list[Spot]) -> None:
    """A day's road reaches as far as its stations do, so a wrong unit would stretch it."""
    if not batch.days or not batch.probed_stretch:
        return
    low_m, high_m = batch.probed_stretch
    places = [spot.place.x_m or 0 for spot in spots]
    if not any(low_m - _FAR_M < x_m < high_m + _FAR_M for x_m in places):
        raise ProbewaveError(
            f"{spots[0].file}: its stations are at {min(places):,.0f} to {max(places):,.0f} m, and "
            f"the probes at {low_m:,.0f} to {high_m:,.0f} m. Give it their positions, with "
            f"{roles.FLAG} x=NAME:UNIT or --stations, or give another road its own --site."
        )


def _direct(batch: Batch, spots: list[Spot]) -> None:
    """Gives each spot its sign, and sets aside those of a direction that is not wanted."""
    evident: dict[str, int | None] = {}
    for spot in spots:
        label = label_of(spot.place.direction)
        evident[label] = evident.get(label) or spot.sign
    ways = {row["direction"] for row in batch.recordings}
    ways.update(batch.days.directions(batch.site or "") if batch.days else ())
    known, given = batch.recall("directions", {}), batch.options.direction or ()
    signs = signs_of(evident, given, known, ways)
    if batch.days and None in signs.values():
        assumed = _only_way(batch, ways, any(spot.place.postmile for spot in spots))
        signs = {label: assumed if sign is None else sign for label, sign in signs.items()}
    batch.settle("directions", known | {k: sign for k, sign in signs.items() if k or given})
    strays = {sign for sign in signs.values() if sign and sign not in ways}
    # Beside probes, the other carriageway becomes a road of its own only if the user says so.
    if batch.days and strays and (any("=" in word for word in given) or not batch.probed_stretch):
        strays = set()
    for spot in spots:
        spot.sign = signs[label_of(spot.place.direction)]
        if spot.sign == UNUSED or spot.sign in strays:
            spot.problem = OTHER_DIRECTION


def _only_way(batch: Batch, ways: set[int], postmiles: bool) -> int:
    if len(ways) > 1:
        raise ProbewaveError(
            f"--detector: {batch.site} has traffic both ways, and the stations name no direction. "
            "Say how positions go along theirs: --detector-direction rising, or "
            f"--detector-direction falling. Or name a column with {roles.FLAG} direction=NAME."
        )
    if not ways:
        message = (
            "nothing says which way the traffic runs, so positions are taken to rise along travel. "
            "If they fall, start a new database with --detector-direction falling."
        )
        # Postmiles fall on every second carriageway, but other positions mostly follow the traffic.
        batch.findings.append((batch.first.file_id, "warning" if postmiles else "notice", message))
    return min(ways, default=1)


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


def _join_lanes(spots: list[Spot]) -> None:
    """Where each lane's loop has an ID of its own, those at one place become one station."""
    for _, of_file in groupby(_sound(spots), key=lambda spot: spot.file):
        sections = list(_cross_sections([spot for spot in of_file if spot.place.station]))
        shared = [one for one in sections if len({spot.place.station for spot in one}) > 1]
        if not shared:
            continue
        file, reading = shared[0][0].file, shared[0][0].reading
        are_lanes = reading.layout.ids_are_lanes
        if are_lanes is False or (reading.padded and not are_lanes):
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
