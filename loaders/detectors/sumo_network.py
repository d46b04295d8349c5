"""Where SUMO's loops lie along a road, from the file that defines them and from the network.

As for SUMO's trajectories, a road begins at its first edge, with that edge's kilometrage.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath

from probewave.loaders.errors import shown
from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import xml_rows

from .reading import Place

_LOOP_TAGS = ("inductionloop", "e1detector")
_ATTRIBUTES = ("id", "lane", "pos", "length", "distance", "from", "to", "via", "dir")
_USUAL_NETWORKS = ("net.xml", "net.net.xml")


@dataclass
class _Edge:
    kilometrage_m: float
    length_m: float = 0
    lanes: int = 0


class _Elements(xml_rows.Collector):
    kind = "a file of SUMO's"

    def start(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        self.rows.append([tag, *map(attributes.get, _ATTRIBUTES)])


def _elements(source: Source, encoding: str | None) -> Iterator[tuple[str | None, dict[str, str]]]:
    for rows in xml_rows.rows(source, encoding, _Elements()):
        for tag, *values in rows:
            yield tag, {n: value for n, value in zip(_ATTRIBUTES, values, strict=True) if value}


def defines_loops(source: Source, encoding: str | None) -> bool:
    head = decoding.head_text(source, encoding)
    return head.lstrip().startswith("<") and any(f"<{tag} " in head.lower() for tag in _LOOP_TAGS)


def _beside(source: Source, option: str, encoding: str | None) -> list[Source]:
    """The files of the same folder that SUMO's options, in the file's first comment, name."""
    match = re.search(f'<{option} value="([^"]*)"', decoding.head_text(source, encoding))
    names = [PureWindowsPath(path).name for path in match[1].split(",")] if match else []
    return [found for name in names if name and (found := source.sibling(name))]


def loops_of_output(output: Source, encoding: str | None) -> dict[str, Place]:
    """The loops of an E1 file, if the files that the run used lie beside it."""
    network = next(iter(_beside(output, "net-file", encoding)), None)
    definitions = _beside(output, "additional-files", encoding)
    return _placed(
        [loop for one in definitions for loop in _loops(one, encoding)], network, encoding
    )


def loops_of_definition(source: Source, encoding: str | None) -> dict[str, Place]:
    stem = source.file_name.partition(".")[0]
    networks = (source.sibling(name) for name in (f"{stem}.net.xml", *_USUAL_NETWORKS))
    places = _placed(_loops(source, encoding), next(filter(None, networks), None), encoding)
    if not places:
        raise source.error(
            f"its loops cannot be placed without the network. Put it beside this file as "
            f"{shown(stem)}.net.xml, or give --stations a table with the columns id and x_m."
        )
    return places


def _number(source: Source, text: str) -> float:
    if not re.fullmatch(r"\s*[-+]?(\d{1,12}\.?\d*|\.\d+)([eE][-+]?\d)?\s*", text):
        raise source.error(f"'{shown(text)}' is not a number. Use the file as SUMO reads it.")
    return float(text)


def _loops(source: Source, encoding: str | None) -> list[tuple[str, str, float]]:
    """Each loop's ID, edge, and position on it. A negative one counts back from the edge's end."""
    return [
        (
            at.get("id", ""),
            at.get("lane", "").rpartition("_")[0],
            _number(source, at.get("pos", "")),
        )
        for tag, at in _elements(source, encoding)
        if tag in _LOOP_TAGS
    ]


class _Network:
    def __init__(self, source: Source, encoding: str | None) -> None:
        self.edges: dict[str, _Edge] = {}
        # How many lanes lead from an edge to each later one, and to it from each earlier one.
        self._onward: dict[str, Counter[str]] = defaultdict(Counter)
        self._back: dict[str, Counter[str]] = defaultdict(Counter)
        # The edge inside a junction that lies between two others.
        self._via: dict[tuple[str, str], str] = {}
        edge = _Edge(0)
        for tag, at in _elements(source, encoding):
            if tag == "edge":
                edge = self.edges[at.get("id", "")] = _Edge(
                    _number(source, at.get("distance", "0"))
                )
            elif tag == "lane":
                edge.length_m, edge.lanes = _number(source, at.get("length", "0")), edge.lanes + 1
            elif tag == "connection" and at.get("dir") != "t":
                before, after = at.get("from", ""), at.get("to", "")
                self._via.setdefault((before, after), at.get("via", "").rpartition("_")[0])
                if not before.startswith(":") and {before, after} <= self.edges.keys():
                    # Of two ways with as many lanes, the straight one is the main line.
                    weight = 3 if at.get("dir") == "s" else 2
                    self._onward[before][after] += weight
                    self._back[after][before] += weight

    def road_through(self, edge: str) -> list[str]:
        """The edges before and after this one, by the widest way at each fork."""
        road = {edge: None}
        for ways in (self._back, self._onward):
            road, last = dict.fromkeys(reversed(road)), edge
            while ways[last] and (last := ways[last].most_common(1)[0][0]) not in road:
                road[last] = None
        return list(road)

    def starts_m(self, road: list[str]) -> dict[str, float]:
        starts, along_m = {}, 0.0
        for edge, after in zip(road, [*road[1:], ""], strict=True):
            while edge in self.edges and edge not in starts:
                starts[edge] = along_m
                along_m += self.edges[edge].length_m
                edge = self._via.get((edge, after), "")
        return starts


def _placed(
    loops: list[tuple[str, str, float]], net: Source | None, encoding: str | None
) -> dict[str, Place]:
    if net is None:
        alone = len({edge for _, edge, _ in loops}) == 1 and all(pos >= 0 for *_, pos in loops)
        return {loop: Place(x_m=pos, direction="rising") for loop, _, pos in loops if alone}
    network = _Network(net, encoding)
    held = {edge for _, edge, _ in loops} & network.edges.keys()
    # Each edge's road, and the road's kilometrage at its start. A negative one falls along travel.
    origins: dict[str, tuple[str, float] | None] = {}
    for edge in sorted(held, key=lambda name: (-network.edges[name].lanes, name)):
        road = network.road_through(edge)
        if edge in origins or origins.keys() & road:
            origins.setdefault(edge, None)  # it joins or leaves a wider road
            continue
        first_m = network.edges[road[0]].kilometrage_m
        origins |= {name: (road[0], first_m + m) for name, m in network.starts_m(road).items()}
    places = {}
    for loop, edge, pos in (loop for loop in loops if loop[1] in held):
        if (origin := origins[edge]) is None:
            places[loop] = Place(kind="ramp")
            continue
        sign = -1 if network.edges[origin[0]].kilometrage_m < 0 else 1
        x_m = sign * (origin[1] + pos + (network.edges[edge].length_m if pos < 0 else 0))
        places[loop] = Place(x_m=x_m, road=origin[0], direction="rising" if sign > 0 else "falling")
    return places
