"""SUMO's induction loops (E1), as XML or as the table that SUMO or its xml2csv.py writes.

Each loop covers one lane. Only the file that defined the loops says where.
"""

import re
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units, xml_rows
from probewave.loaders.tables.grid import SAMPLE_ROWS, Grid
from probewave.loaders.trajectories.reading import Column

from . import sumo_network
from .reading import Layout, Place
from .roles import COUNT

_ATTRIBUTES = ["begin", "end", "id", "nVehContrib", "occupancy", "speed", "harmonicMeanSpeed"]
_LOOP_INTERVAL = re.compile(r"<interval\b[^>]*\bnVehContrib\s*=")
_LANE_SUFFIX = re.compile(r"(?:[_.-]?(?:l|lane)_?|[_.-])\d+$", re.I)


def station_of(loop: str) -> str:
    """A loop's ID without the number of its lane: S1 for S1_0."""
    return _LANE_SUFFIX.sub("", loop)


class _Intervals(xml_rows.Collector):
    kind = "SUMO's output"
    remedy = "Let SUMO finish, then copy the file again."

    def start(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        if tag == "interval":
            self.rows.append([attributes.get(name, "") for name in _ATTRIBUTES])


def xml_grid(source: Source, encoding: str | None) -> Grid | None:
    head = decoding.head_text(source, encoding)
    if not head.lstrip().startswith("<") or not _LOOP_INTERVAL.search(head):
        return None
    with closing(xml_rows.rows(source, encoding, _Intervals(), SAMPLE_ROWS)) as parts:
        sample = [[cell or "" for cell in row] for row in next(parts)[:SAMPLE_ROWS]]
    return Grid(
        _ATTRIBUTES, sample, batches=partial(xml_rows.batches, source, encoding, _Intervals)
    )


def layout(source: Source, grids: dict[str, Grid], encoding: str | None) -> Layout | None:
    grid = next(iter(grids.values()))
    names = [name.removeprefix("interval_") for name in grid.names]
    if "nvehcontrib" not in map(units.plain, names):
        return None
    harmonic = "harmonicMeanSpeed" in names and grid.cells(names.index("harmonicMeanSpeed"))
    # Read only when a loop is placed: with --stations, the files beside this one may not be needed.
    defined = cache(partial(sumo_network.loops_of_output, source, encoding))
    return Layout(
        "SUMO E1",
        replace(grid, names=names),
        columns={
            "t": Column("begin", "s"),
            "end": Column("end", "s"),
            "station": Column("id"),
            "flow": Column("nVehContrib", COUNT),
            # The harmonic mean is the one for which flow is density times speed.
            "speed": Column("harmonicMeanSpeed" if harmonic else "speed", "m/s"),
            "occupancy": Column("occupancy", "%"),
        },
        describe=lambda loop: defined().get(loop, Place()),
        aliases=lambda loop: [station_of(loop)],
        ids_are_lanes=True,
        simulated=True,
    )
