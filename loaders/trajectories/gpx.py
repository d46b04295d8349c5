"""GPX tracks from phones and GPS receivers. Each track is one vehicle's trip."""

from contextlib import closing
from dataclasses import replace
from functools import partial

from probewave.loaders.errors import NotTrajectoriesError
from probewave.loaders.files import limits
from probewave.loaders.files.source import Source
from probewave.loaders.tables import xml_rows
from probewave.loaders.tables.grid import SAMPLE_ROWS, Grid

from . import any_table
from .reading import Reading, ReadOptions

_NAMES = ["vehicle", "lat", "lon", "time", "speed (m/s)", "course (deg)"]
# GPX 1.0 has these in a point. In 1.1 devices put the last two among its extensions.
_FIELDS = ("time", "speed", "course")


def recognises(source: Source, options: ReadOptions) -> bool:
    return xml_rows.has_root(source, options.encoding, "gpx")


def read(source: Source, options: ReadOptions) -> Reading:
    points = partial(_Points, source.stem)
    with closing(xml_rows.rows(source, options.encoding, points(), SAMPLE_ROWS)) as rows:
        sample = [[cell or "" for cell in row] for row in next(rows)[:SAMPLE_ROWS]]
    batches = partial(xml_rows.batches, source, options.encoding, points)
    grid = Grid(_NAMES, sample, batches=batches)
    if not grid.cells(_NAMES.index("time")):
        raise source.error(
            "has no track points with times, as a planned route has none. Give a recorded track.",
            NotTrajectoriesError,
        )
    if not options.road:
        raise source.error("GPX has no positions along a road. Add --road line.geojson.")
    # GPX fixes all of this, so flags that are meant for other files must not apply.
    fixed = replace(options, columns={}, decimal=".", date_format=None)
    if not options.false_utc:
        fixed = replace(fixed, time_zone=None)
    reading = any_table.read_grids(source, {"": grid}, fixed)
    reading.layout = "GPX"
    return reading


class _Points(xml_rows.Collector):
    """A row for each point of a track. Waypoints and routes are plans, not observations."""

    kind = "GPX"

    def __init__(self, stem: str) -> None:
        super().__init__()
        self._stem = stem
        self._tracks = 0
        self._point: dict[str, str] | None = None
        self._field: str | None = None

    def start(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        if tag == "trk":
            self._tracks += 1
        elif tag == "trkpt":
            self._point = {name.lower(): value for name, value in attributes.items()}
        elif self._point is not None and tag in _FIELDS:
            self._point[tag] = ""
            self._field = tag

    def text(self, content: str) -> None:
        point, field = self._point, self._field
        if point is not None and field and len(point[field]) < limits.LINE_BYTES:
            point[field] += content

    def end(self, tag: str, depth: int) -> None:
        self._field = None
        if tag == "trkpt" and self._point is not None:
            vehicle = self._stem if self._tracks < 2 else f"{self._stem} track {self._tracks}"
            cells = (self._point.get(name, "").strip() for name in ("lat", "lon", *_FIELDS))
            self.rows.append((vehicle, *cells))
            self._point = None
