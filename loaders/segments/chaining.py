"""Lays segments end to end as roads, so that each has a site and a position along it.

A road is the segments of one name and direction, in their order. Versions of the table are chained
one after another, and a chain that shares codes with one already placed takes over its site and its
positions. So a place keeps its x_m, even where the vendor renames the road or numbers it anew.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, pairwise
from statistics import median_low

from .table import Segment

_EARTH_RADIUS_M = 6_371_000
# Ends this close are one point: coordinates are rounded, and lie in different lanes.
_TOUCHING_M = 30
# Speeds say nothing about traffic this far away, so a longer gap parts two roads.
LONGEST_GAP_M = 5000

Chain = list[Segment]


def gap_m(first: Segment, second: Segment) -> float | None:
    """The straight distance from one's end to the other's start, if they have coordinates."""
    lat, lon, next_lat, next_lon = first.end_lat, first.end_lon, second.start_lat, second.start_lon
    if lat is None or lon is None or next_lat is None or next_lon is None:
        return None
    east = ((next_lon - lon + 180) % 360 - 180) * math.cos(math.radians(lat))
    distance = _EARTH_RADIUS_M * math.radians(math.hypot(east, next_lat - lat))
    return distance if distance > _TOUCHING_M else 0


def _walked(segments: list[Segment]) -> Iterator[Segment]:
    """For a table with no order: from the segment that follows none, always on to the nearest."""
    left = sorted(segments, key=lambda segment: segment.code)

    def apart(first: Segment, second: Segment) -> float:
        return math.inf if first is second else gap_m(first, second) or 0

    at = max(left, key=lambda own: min(apart(other, own) for other in left), default=None)
    while at:
        left.remove(at)
        yield at
        last = at
        at = min(left, key=lambda other: apart(last, other), default=None)


def _in_order(segments: list[Segment]) -> list[Segment]:
    """Those whose place in the road can be told. Only coordinates can settle a shared number."""
    sized = [segment for segment in segments if segment.length_m]
    if not any(segment.ordered for segment in sized):
        return list(_walked([segment for segment in sized if segment.start_lat is not None]))
    uses = Counter(segment.road_order for segment in sized)
    told = (
        segment
        for segment in sized
        if segment.road_order is not None
        and (uses[segment.road_order] == 1 or segment.start_lat is not None)
    )
    return sorted(told, key=lambda segment: (segment.road_order, segment.code))


def _chains(segments: list[Segment]) -> list[Chain]:
    """Each segment joins the chain that ends nearest, as roads far apart may share a name."""
    chains: list[Chain] = []
    for segment in _in_order(segments):
        gaps = [
            (gap_m(chain[-1], segment) or 0, number)
            for number, chain in enumerate(chains)
            if segment.road_order is None or chain[-1].road_order != segment.road_order
        ]
        gap, number = min(gaps, default=(math.inf, 0))
        if gap <= LONGEST_GAP_M:
            chains[number].append(segment)
        else:
            chains.append([segment])
    # Beside a road of its name, a single segment is a spur or a ramp.
    return sorted((c for c in chains if len(c) > 1 or len(chains) == 1), key=len, reverse=True)


def _starts_m(chain: Chain) -> list[float]:
    starts = [0.0]
    for before, segment in pairwise(chain):
        starts.append(starts[-1] + (before.length_m or 0) + (gap_m(before, segment) or 0))
    return starts


def road_name(segment: Segment) -> str:
    return " ".join(filter(None, (segment.road, segment.heading))) or segment.code


def _not_displaced(earlier: Iterable[Segment], later: Iterable[Segment]) -> list[Segment]:
    taken = {(s.road, s.heading, s.road_order) for s in later if s.road_order is not None}
    return [s for s in earlier if (s.road, s.heading, s.road_order) not in taken]


def merged(held: list[Segment], given: list[Segment]) -> list[Segment]:
    """A row given now takes over from one of the same date that has its code or its number."""
    rows = {(s.code, s.active_from_ms): s for s in held}
    kept: dict[tuple[str, int], Segment] = {}
    for moment in {segment.active_from_ms for segment in held}:
        old, new = ([s for s in table if s.active_from_ms == moment] for table in (held, given))
        kept |= {(s.code, moment): s for s in _not_displaced(old, new)}
    for segment in given:
        key = segment.code, segment.active_from_ms
        before = rows.get(key, segment)
        kept[key] = replace(segment, site=before.site, from_x_m=before.from_x_m)
    return [kept[key] for key in sorted(kept)]


def _versions(segments: Iterable[Segment]) -> Iterator[tuple[int, list[Segment]]]:
    """Each date of revision with the segments of each road that it revises, earliest first.

    A segment that a revision does not repeat stands until it ends, or another takes its number.
    """
    by_date = defaultdict(list)
    for segment in segments:
        by_date[segment.active_from_ms].append(segment)
    standing: dict[str, Segment] = {}
    for moment, revised in sorted(by_date.items()):
        lasting = (s for s in standing.values() if (s.active_until_ms or math.inf) > moment)
        standing = {s.code: s for s in (*_not_displaced(lasting, revised), *revised)}
        roads: dict[object, list[Segment]] = {(s.road, s.heading): [] for s in revised if s.road}
        for segment in standing.values():
            roads.get((segment.road, segment.heading), []).append(segment)
        for road in sorted(roads.values(), key=lambda road: (-len(road), road_name(road[0]))):
            yield moment, road


def place(segments: list[Segment], site: str | None = None) -> list[Segment]:
    """Every segment with a site, and with a position if it could be chained.

    Those that come with a position keep their road where it is. `site` names a new road, or
    prefixes the names of several.
    """
    known = _places(segments)
    taken = {name for name, _ in known.values()}
    new_names: list[str] = []
    placed: dict[tuple[str, int], tuple[str, float]] = {}
    in_use: set[tuple[int, str]] = set()
    for moment, road in _versions(segments):
        known |= _places(s for s in road if s.active_from_ms == moment)
        for chain in _chains(road):
            starts = dict(zip((segment.code for segment in chain), _starts_m(chain), strict=True))
            shared = Counter(known[code][0] for code in starts if code in known)
            name = next((n for n, _ in shared.most_common() if (moment, n) not in in_use), None)
            shifts = [
                known[c][1] - x for c, x in starts.items() if c in known and known[c][0] == name
            ]
            if name is None:
                name = _free_name(road_name(chain[0]), taken)
                new_names.append(name)
            taken.add(name)
            in_use.add((moment, name))
            shift = median_low(shifts or [0])
            for segment in chain:
                known[segment.code] = name, round(shift + starts[segment.code], 3)
                placed.setdefault((segment.code, segment.active_from_ms), known[segment.code])
    renamed = {n: f"{site}-{n}" if len(taken) > 1 else site for n in new_names if site}
    found = [placed.get((s.code, s.active_from_ms), (road_name(s), None)) for s in segments]
    return [
        replace(segment, site=renamed.get(name, name), from_x_m=x_m)
        for segment, (name, x_m) in zip(segments, found, strict=True)
    ]


def _places(segments: Iterable[Segment]) -> dict[str, tuple[str, float]]:
    return {s.code: (s.site, s.from_x_m) for s in segments if s.site and s.from_x_m is not None}


def _free_name(name: str, taken: set[str]) -> str:
    names = (f"{name} part {number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in names if candidate not in taken)


def unmeasured_gaps(segments: list[Segment]) -> list[str]:
    """The sites whose numbers skip some segments, with no coordinates to say how long those are."""
    roads = defaultdict(set)
    for s in segments:
        if s.from_x_m is not None and s.start_lat is None and s.road_order is not None:
            roads[s.site or ""].add(s.road_order)
    steps = {site: {round(b - a, 6) for a, b in pairwise(sorted(n))} for site, n in roads.items()}
    return sorted(site for site, sizes in steps.items() if len(sizes) > 1)
