"""SUMO's floating car data in XML, streamed as the table that SUMO itself would write."""

import re
from functools import partial
from typing import NamedTuple

from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import xml_rows
from probewave.loaders.tables.grid import Grid

MOVERS = ("vehicle", "person", "container")
_ATTRIBUTES = ("id", "type", "lane", "edge", "pos", "speed", "odometer", "distance", "x", "y")
_NAMES = ["time", "tag", *_ATTRIBUTES]
# SUMO writes the options of its run above the output.
_DEVICE_OPTION = re.compile(r"""<device\.fcd\.(\w+)\s+value\s*=\s*["']([^"']*)""", re.IGNORECASE)


class Sample(NamedTuple):
    # Of all vehicles, if that is known.
    share: float | None
    cause: str


def open_grid(source: Source, encoding: str | None) -> Grid:
    batches = partial(xml_rows.batches, source, encoding, _Movers)
    return Grid(names=_NAMES, sample=[], batches=batches)


def sample_of(source: Source, encoding: str | None) -> Sample | None:
    """What the file's header says, if only some vehicles were written."""
    found = _DEVICE_OPTION.findall(decoding.head_text(source, encoding))
    options = {name.lower(): value for name, value in found}
    try:
        # SUMO's own default, -1, leaves the choice to the other options.
        probability = float(options.get("probability", -1))
    except ValueError:
        probability = -1
    if 0 <= probability < 1:
        # Named vehicles, and those around an equipped one, come on top of the share.
        exact = probability > 0 and options.keys().isdisjoint({"explicit", "radius"})
        cause = f"SUMO wrote {100 * probability:g}% of the vehicles (device.fcd.probability)"
        return Sample(probability if exact else None, cause)
    if probability < 0 and options.get("explicit"):
        return Sample(None, "SUMO wrote only the vehicles named by device.fcd.explicit")
    return None


class _Movers(xml_rows.Collector):
    """A row for each vehicle, person and container."""

    kind = "SUMO's output"
    remedy = "Let SUMO finish, then copy the file again."
    _time: str | None = None

    def start(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        if tag in MOVERS:
            self.rows.append((self._time, tag, *map(attributes.get, _ATTRIBUTES)))
        elif tag == "timestep":
            self._time = attributes.get("time")

    def end(self, tag: str, depth: int) -> None:
        if depth <= 2:
            self._time = None
