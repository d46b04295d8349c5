"""Lays SUMO's edges end to end into roads, from how vehicles pass between them."""

from collections.abc import Iterable
from dataclasses import dataclass

# Roads with less than this share of the busiest one's travel are ramps and side streets.
MINOR_SHARE = 0.1
MAX_ROADS = 12


@dataclass(frozen=True)
class Edge:
    name: str
    # The furthest `pos` seen on it, which its length is at least.
    reach_m: float
    # Distance driven on it by all vehicles.
    travel_m: float
    # SUMO's kilometrage at its start, and whether that rises (1) or falls (-1) along it.
    kilometrage_m: float
    sign: int


@dataclass(frozen=True)
class Link:
    """Vehicles seen on `before` were next seen on `after`, which starts `gap_m` further on."""

    before: str
    after: str
    gap_m: float
    # How wrong `gap_m` may be.
    slack_m: float


@dataclass(frozen=True)
class Road:
    """Edges in the order driven, each with the distance of its start from the first one's."""

    starts_m: dict[Edge, float]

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


def join_edges(edges: Iterable[Edge], links: Iterable[Link]) -> list[Road]:
    """The roads, busiest first. `links` come most travelled first, so the main line wins a fork.

    A link joins two chains unless they would then lie side by side, as a ramp does beside the
    freeway. A ring stays cut at its least travelled link.
    """
    named = {edge.name: edge for edge in edges}
    chains = {edge: {edge: 0.0} for edge in named.values()}
    for link in links:
        before, after = named[link.before], named[link.after]
        upstream, downstream = chains[before], chains[after]
        # Leaving an edge well before its end is a teleport, or overtaking in the oncoming lane.
        if upstream is downstream or link.gap_m < before.reach_m - link.slack_m:
            continue
        shift_m = upstream[before] + max(link.gap_m, before.reach_m) - downstream[after]
        moved = {edge: start_m + shift_m for edge, start_m in downstream.items()}
        if not _side_by_side(upstream, moved, link.slack_m):
            upstream |= moved
            chains |= dict.fromkeys(moved, upstream)
    distinct = {id(chain): chain for chain in chains.values()}.values()
    roads = [Road(dict(sorted(chain.items(), key=lambda item: item[1]))) for chain in distinct]
    return sorted(roads, key=lambda road: (-road.travel_m, road.first.name))


def main_roads(roads: list[Road]) -> list[Road]:
    return [r for r in roads[:MAX_ROADS] if r.travel_m >= MINOR_SHARE * roads[0].travel_m]


def _side_by_side(one: dict[Edge, float], other: dict[Edge, float], slack_m: float) -> bool:
    return any(
        min(a_m + a.reach_m, b_m + b.reach_m) - max(a_m, b_m) > slack_m
        for a, a_m in one.items()
        for b, b_m in other.items()
    )
