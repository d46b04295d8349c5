"""Makes one station of the loops that each count a lane at one place."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from probewave._errors import ProbewaveError
from probewave.loaders.detectors import roles
from probewave.loaders.detectors.sumo import station_of

from .detector_spots import Spot, sound

# The loops of one station's lanes are staggered, or surveyed, up to this far apart.
_LANES_APART_M = 10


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
    for _, of_file in groupby(sound(spots), key=lambda spot: spot.file):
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
