"""Turns a layout into SUMO's network and induction loops."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from .layout import Layout
from .sumo_files import element, run_tool, write_xml

# Unrecorded road at each end, where inserted vehicles settle and leaving ones keep their leaders.
MARGIN_M = 400
# The usual lengths of German merge and exit lanes.
SIDE_LANE_M = 250
RAMP_LENGTH_M = 300
RAMP_OFFSET_M = 40
RAMP_LIMIT_KMH = 80
LOOP_PERIOD_S = 300


@dataclass(frozen=True)
class Edge:
    """A piece of the main line. `side_lanes` is 1 beside a merge or exit lane, otherwise 0."""

    from_m: int
    to_m: int
    lanes: int
    side_lanes: int
    limit_kmh: float

    @property
    def id(self) -> str:
        return f"main{self.from_m}"

    @property
    def through_lanes(self) -> range:
        return range(self.side_lanes, self.side_lanes + self.lanes)


def main_line(layout: Layout) -> list[Edge]:
    sides = [(ramp.x_m, ramp.x_m + SIDE_LANE_M) for ramp in layout.on_ramps]
    sides += [(ramp.x_m - SIDE_LANE_M, ramp.x_m) for ramp in layout.off_ramps]
    cuts = {-MARGIN_M, layout.length_m + MARGIN_M}
    cuts |= {section.from_m for section in layout.sections} | {x for side in sides for x in side}
    edges = []
    for from_m, to_m in pairwise(sorted(cuts)):
        section = layout.section_at(from_m)
        beside = any(start <= from_m < end for start, end in sides)
        edges.append(Edge(from_m, to_m, section.lanes, int(beside), section.limit_kmh))
    return edges


def edge_at(edges: list[Edge], x_m: float) -> Edge:
    return next(edge for edge in edges if edge.from_m <= x_m < edge.to_m)


def _node(name: object, x_m: float, y_m: float = 0) -> Element:
    return element("node", {"id": name, "x": x_m, "y": y_m})


def _edge(name: str, ends: tuple[object, object], lanes: int, kmh: float, length: int) -> Element:
    shape = {"from": ends[0], "to": ends[1], "numLanes": lanes, "length": length}
    return element("edge", {"id": name, "speed": kmh / 3.6} | shape)


def _connection(source: str, target: str, from_lane: int, to_lane: int) -> Element:
    lanes = {"fromLane": from_lane, "toLane": to_lane}
    return element("connection", {"from": source, "to": target} | lanes)


def _parts(layout: Layout) -> Iterator[Element]:
    edges = main_line(layout)
    yield _node(edges[0].from_m, edges[0].from_m)
    for edge in edges:
        yield _node(edge.to_m, edge.to_m)
        ends, lanes = (edge.from_m, edge.to_m), edge.lanes + edge.side_lanes
        yield _edge(edge.id, ends, lanes, edge.limit_kmh, edge.to_m - edge.from_m)
    for before, after in pairwise(edges):
        for lane_pair in zip(before.through_lanes, after.through_lanes, strict=False):
            yield _connection(before.id, after.id, *lane_pair)
    for x_m in (ramp.x_m for ramp in layout.on_ramps):
        name = f"on{x_m}"
        yield _node(name, x_m - RAMP_LENGTH_M, -RAMP_OFFSET_M)
        yield _edge(name, (name, x_m), 1, RAMP_LIMIT_KMH, RAMP_LENGTH_M)
        yield _connection(name, edge_at(edges, x_m).id, 0, 0)
    for x_m in (ramp.x_m for ramp in layout.off_ramps):
        name = f"off{x_m}"
        yield _node(name, x_m + RAMP_LENGTH_M, -RAMP_OFFSET_M)
        yield _edge(name, (x_m, name), 1, RAMP_LIMIT_KMH, RAMP_LENGTH_M)
        yield _connection(edge_at(edges, x_m - 1).id, name, 0, 0)


def write_network(layout: Layout, path: Path, scratch: Path) -> Path:
    parts = list(_parts(layout))
    inputs = {
        f"{tag}-files": write_xml(
            scratch / f"{tag}s.xml", f"{tag}s", (part for part in parts if part.tag == tag)
        )
        for tag in ("node", "edge", "connection")
    }
    # Junctions have no length, so a position is its edge's start plus the distance along the edge.
    options = {"no-internal-links": "true", "no-warnings": "true", "output-file": path}
    run_tool("netconvert", {**inputs, **options})
    return path


def write_loops(layout: Layout, path: Path, output_name: str) -> Path:
    """One loop per through lane of each station, named `<station>_<lane>`."""
    edges = main_line(layout)
    loops = []
    for station, x_m in layout.stations.items():
        edge = edge_at(edges, x_m)
        for lane in edge.through_lanes:
            place = {"id": f"{station}_{lane}", "lane": f"{edge.id}_{lane}"}
            output = {"pos": x_m - edge.from_m, "period": LOOP_PERIOD_S, "file": output_name}
            loops.append(element("inductionLoop", place | output))
    return write_xml(path, "additional", loops)
