"""Lays a network's edges end to end into roads, from how vehicles pass between them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

# Roads with less than this share of the busiest one's travel are ramps and side streets.
MINOR_SHARE = 0.1
MAX_ROADS = 12
# So many edges ahead and behind show which branch of a fork is the main line.
_HORIZON = 20


@dataclass(frozen=True)
class Edge:
    name: str
    # The furthest position at which the main stream was seen on it.
    reach_m: float
    # Distance driven on it by all vehicles.
    travel_m: float
    # SUMO's kilometrage at its start, and whether that rises (1) or falls (-1) along it.
    kilometrage_m: float
    sign: int
    # Where the main stream joins it.
    entry_m: float = 0.0


@dataclass(frozen=True)
class Link:
    """Vehicles seen on `before` were next seen on `after`, which starts `gap_m` further on."""

    before: str
    after: str
    gap_m: float
    # How wrong `gap_m` may be.
    slack_m: float
    # A lane's number on `before`, less its number on `after`.
    lane_shift: int = 0
    # Where on each the vehicles were usually seen last and first.
    leave_m: float = -math.inf
    enter_m: float = math.inf
    crossings: int = 1


@dataclass(frozen=True)
class Road:
    """Edges in the order driven, each with the distance of its start from the first one's."""

    starts_m: dict[Edge, float]
    # Added to each edge's lane numbers, these make those of one edge hold all along.
    shifts: dict[Edge, int]

    @property
    def first(self) -> Edge:
        """The first edge that is not inside a junction, whose names start with a colon."""
        return min(self.starts_m, key=lambda edge: edge.name.startswith(":"))

    @property
    def travel_m(self) -> float:
        return sum(edge.travel_m for edge in self.starts_m)

    def origin_m(self, edge: Edge) -> float:
        """The road's position at the edge's start, counted on from the first edge's kilometrage."""
        along_m = self.starts_m[edge] - self.starts_m[self.first]
        return self.first.kilometrage_m + self.first.sign * along_m

    def lane_shift(self, edge: Edge) -> int:
        """What turns the edge's lane numbers into those of the road's first edge."""
        return self.shifts[edge] - self.shifts[self.first]


def join_edges(edges: Iterable[Edge], links: Iterable[Link]) -> list[Road]:
    """The roads, busiest first. The most travelled link wins a fork.

    A link joins two chains unless they would then lie side by side, as a ramp does beside the
    freeway. A ring stays cut at its least travelled link.
    """
    named = {edge.name: edge for edge in edges}
    chains = {edge: {edge: 0.0} for edge in named.values()}
    shifts = dict.fromkeys(named.values(), 0)
    for link in _in_order(named, list(links)):
        before, after = named[link.before], named[link.after]
        upstream, downstream = chains[before], chains[after]
        least_m = before.reach_m - after.entry_m
        by_ramp = link.leave_m > before.reach_m or link.enter_m < after.entry_m
        # Leaving an edge well before its end is a teleport, or overtaking in the oncoming lane.
        if upstream is downstream or by_ramp or link.gap_m < least_m - link.slack_m:
            continue
        shift_m = upstream[before] + max(link.gap_m, least_m) - downstream[after]
        moved = {edge: start_m + shift_m for edge, start_m in downstream.items()}
        if not _side_by_side(upstream, moved, link.slack_m):
            lanes = shifts[before] + link.lane_shift - shifts[after]
            shifts |= {edge: shifts[edge] + lanes for edge in moved}
            upstream |= moved
            chains |= dict.fromkeys(moved, upstream)
    distinct = {id(chain): chain for chain in chains.values()}.values()
    in_order = (sorted(c.items(), key=lambda item: item[1] + item[0].entry_m) for c in distinct)
    roads = [Road(dict(chain), shifts) for chain in in_order]
    return sorted(roads, key=lambda road: (-road.travel_m, road.first.name))


def _in_order(edges: dict[str, Edge], links: list[Link]) -> list[Link]:
    """Most travelled first. In a short run a ramp may by chance have had more vehicles than the
    main line, so a link between the busiest stretches is allowed two standard deviations."""
    ahead = _busiest(edges, [(link.before, link.after) for link in links])
    behind = _busiest(edges, [(link.after, link.before) for link in links])

    def weight(link: Link) -> float:
        on_main_line = ahead[link.before] == link.after and behind[link.after] == link.before
        return link.crossings + on_main_line * 2 * math.sqrt(2 * link.crossings)

    return sorted(links, key=weight, reverse=True)


def _busiest(edges: dict[str, Edge], pairs: list[tuple[str, str]]) -> dict[str, str]:
    """For each edge that starts a pair, the partner beyond which the most was driven."""
    beyond = dict.fromkeys(edges, 0.0)
    best: dict[str, str] = {}
    for _ in range(_HORIZON):
        totals = {name: edge.travel_m + beyond[name] for name, edge in edges.items()}
        for one, other in pairs:
            if totals[other] >= beyond[one]:
                beyond[one], best[one] = totals[other], other
    return best


def main_roads(roads: list[Road]) -> list[Road]:
    return [r for r in roads[:MAX_ROADS] if r.travel_m >= MINOR_SHARE * roads[0].travel_m]


def _side_by_side(one: dict[Edge, float], other: dict[Edge, float], slack_m: float) -> bool:
    return any(
        min(a_m + a.reach_m, b_m + b.reach_m) - max(a_m + a.entry_m, b_m + b.entry_m) > slack_m
        for a, a_m in one.items()
        for b, b_m in other.items()
    )
