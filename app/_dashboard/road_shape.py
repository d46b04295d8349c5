"""Where a road's positions lie on the earth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .corridor_page import Corridor

Floats = NDArray[np.float64]
# A line is kept at so many points, which is finer than a screen.
_POINTS = 4000


class Shape(NamedTuple):
    """Points along the road, by the file's own positions."""

    position_m: Floats
    lon: Floats
    lat: Floats

    def coordinates(self, position_m: Floats) -> tuple[Floats, Floats]:
        lon = np.unwrap(self.lon, period=360)
        return (
            np.interp(position_m, self.position_m, lon),
            np.interp(position_m, self.position_m, self.lat),
        )

    def holds(self, position_m: Floats) -> NDArray[np.bool_]:
        return (position_m >= self.position_m[0]) & (position_m <= self.position_m[-1])


def shape_of(page: Corridor) -> Shape | None:
    """The line given with --road, or else straight lines between places with coordinates."""
    stored = page.query("corridor/line").first
    if stored["line"] is None:
        places = page.query("corridor/landmarks").table
        return Shape(*(column.to_numpy() for column in places)) if places.num_rows > 1 else None
    # These load pyproj and shapely, which no other page needs.
    from probewave.loaders.road.geojson import read_vertices
    from probewave.loaders.road.line import Line

    line = Line(read_vertices(bytes.fromhex(stored["line"]), stored["crs"]))
    position_m = np.linspace(0, line.length_m, _POINTS)
    return Shape(position_m, *line.coordinates(position_m))
