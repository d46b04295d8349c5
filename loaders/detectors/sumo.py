"""SUMO's induction loops (E1), as XML or as the table that SUMO or its xml2csv.py writes.

Each loop covers one lane. Only the file that defined the loops says where.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import pyarrow as pa

from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import SAMPLE_ROWS, Grid
from probewave.loaders.trajectories.reading import Column

from . import sumo_network
from .reading import Layout, Place
from .roles import COUNT
from .xml_elements import elements

_ATTRIBUTES = ["begin", "end", "id", "nVehContrib", "occupancy", "speed", "harmonicMeanSpeed"]
_LOOP_INTERVAL = re.compile(r"<interval\b[^>]*\bnVehContrib\s*=")
_LANE_SUFFIX = re.compile(r"(?:[_.-]?(?:l|lane)_?|[_.-])\d+$", re.I)
_BATCH_ROWS = 100_000


def station_of(loop: str) -> str:
    """A loop's ID without the number of its lane: S1 for S1_0."""
    return _LANE_SUFFIX.sub("", loop)


def xml_grid(source: Source, encoding: str | None) -> Grid | None:
    head = decoding.head_text(source, encoding)
    if not head.lstrip().startswith("<") or not _LOOP_INTERVAL.search(head):
        return None
    sample = list(islice(_rows(source, encoding), SAMPLE_ROWS))
    return Grid(_ATTRIBUTES, sample, batches=partial(_batches, source, encoding))


def _rows(source: Source, encoding: str | None) -> Iterator[list[str]]:
    for tag, attributes in elements(source, encoding):
        if tag == "interval":
            yield [attributes.get(name, "") for name in _ATTRIBUTES]


def _batches(source: Source, encoding: str | None, wanted: Sequence[int]) -> Iterator[pa.Table]:
    rows, first = _rows(source, encoding), 1
    while some := list(islice(rows, _BATCH_ROWS)):
        columns = {f"c{index}": [row[index] for row in some] for index in wanted}
        numbers = range(first, first + len(some))
        yield pa.table(columns | {"row_no": numbers, "problem": pa.nulls(len(some), pa.string())})
        first += len(some)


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
