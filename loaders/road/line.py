"""A road's line: the position along it of a point beside it, and the point at a position."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from probewave.loaders.errors import InputError, shown

from .geojson import DRAW_IT, WGS84, Floats, read_road, read_vertices

# Half the width of a ten-lane freeway, plus the error of a phone's GPS.
MAX_OFFSET_M = 50.0
# Longer than any one road. A longer line has wrong coordinates, and would take much memory.
MAX_LENGTH_M = 10_000_000
# A segment is straight in longitude and latitude (RFC 7946), which is a curve on the ground. Pieces
# of this length stay within 5 mm of it up to 75 degrees of latitude.
_PIECE_M = 250.0
# Places this far apart are compared, to see whether the line comes back beside itself.
_STATION_M = 20.0
# Round a right angle the way along the line is 1.41 times the direct one. More is a turning back.
_DETOUR = 1.5
# A point is tried on this many of the passes of a line, the nearest first.
_MAX_PASSES = 4
_POINTS_AT_ONCE = 20_000
# Rounding may put a point on the line's end this far beyond it.
_END_M = 0.01

Indexes = NDArray[np.intp]


class Feet(NamedTuple):
    """Where points fall on the line: a row for each point, and a column for each pass of the line
    beside it, the nearest first. NaN where there is none."""

    # From the first vertex. It is negative, or over the line's length, beyond an end.
    x_m: Floats
    # From the line.
    offset_m: Floats
    # Of the line, clockwise from north.
    bearing_deg: Floats


class Line:
    def __init__(self, vertices: Floats) -> None:
        """`vertices` are rows of (longitude, latitude)."""
        self._lon, self._lat = _in_pieces(vertices)
        ends = (self._lon[:-1], self._lat[:-1], self._lon[1:], self._lat[1:])
        self._bearings_deg, _, self._lengths_m = WGS84.inv(*ends)
        self._starts_m = np.r_[0, np.cumsum(self._lengths_m)]
        self.length_m = float(self._starts_m[-1])
        # The plane only finds each foot. Lengths are geodesic, so a long road is not distorted.
        lon_0, lat_0 = self.coordinates(self.length_m / 2)
        self._plane = pyproj.Proj(proj="sterea", lon_0=lon_0, lat_0=lat_0, ellps="WGS84")
        self._corners = self.on_plane(self._lon, self._lat)

    def coordinates(self, x_m: ArrayLike) -> tuple[Floats, Floats]:
        """Longitudes and latitudes. A position beyond an end is held at that end."""
        x_m = np.asarray(x_m, float)
        lon, lat = (np.interp(x_m, self._starts_m, axis) for axis in (self._lon, self._lat))
        return (lon + 180) % 360 - 180, lat

    def on_plane(self, lon: Floats, lat: Floats) -> Floats:
        """Rows of metres east and north of the road's middle. NaN for an invalid coordinate."""
        # pyproj takes an array of one value for a number, so one more is added.
        points = np.column_stack(self._plane(np.r_[lon, 0], np.r_[lat, 0]))[:-1]
        valid = (np.abs(lat) <= 90) & (np.abs(lon) <= 720) & np.isfinite(points).all(axis=1)
        return np.where(valid[:, None], points, np.nan)

    def holds(self, x_m: Floats) -> NDArray[np.bool_]:
        """Held at the line's end, a vehicle driving on beyond it would seem to have stopped."""
        return (x_m >= -_END_M) & (x_m <= self.length_m + _END_M)

    @cached_property
    def doubles_back(self) -> bool:
        """Whether some point is beside two parts of the line, as on an out-and-back or a loop."""
        x_m = np.r_[np.arange(0, self.length_m, _STATION_M), self.length_m]
        places = np.column_stack([np.interp(x_m, self._starts_m, axis) for axis in self._corners.T])
        stations = shapely.points(places)
        tree = shapely.STRtree(stations)
        for some in np.array_split(np.arange(len(x_m)), len(x_m) // 100 + 1):
            one, other = tree.query(stations[some], "dwithin", 2 * MAX_OFFSET_M)
            direct_m = np.hypot(*(places[some[one]] - places[other]).T)
            if (np.abs(x_m[some[one]] - x_m[other]) > _DETOUR * direct_m + _STATION_M).any():
                return True
        return False

    def feet(self, points: Floats) -> Feet:
        """The feet of points on the plane that are within MAX_OFFSET_M of the line."""
        passes = _MAX_PASSES if self.doubles_back else 1
        feet = np.full((len(Feet._fields), len(points), passes), np.nan)
        valid = np.flatnonzero(np.isfinite(points[:, 0]))
        for first in range(0, len(valid), _POINTS_AT_ONCE):
            rows = valid[first : first + _POINTS_AT_ONCE]
            near, rank, *values = self._passes(points[rows])
            kept = rank < passes
            feet[:, rows[near[kept]], rank[kept]] = np.stack(values)[:, kept]
        return Feet(*feet)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        """The pieces' boxes, widened so that each holds every point near its piece."""
        ends = np.stack([self._corners[:-1], self._corners[1:]])
        low, high = ends.min(axis=0) - MAX_OFFSET_M, ends.max(axis=0) + MAX_OFFSET_M
        return shapely.STRtree(shapely.box(*low.T, *high.T))

    def _passes(self, points: Floats) -> tuple[Indexes, Indexes, Floats, Floats, Floats]:
        """Each place at which the line stops nearing a point: the point's index, the rank of the
        place by distance, and the fields of Feet."""
        near, piece = self._tree.query(shapely.points(points))
        order = np.argsort(near * len(self._corners) + piece)
        near, piece = near[order], piece[order]
        step = self._corners[piece + 1] - self._corners[piece]
        lead = points[near] - self._corners[piece]
        share = (lead * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18)
        distance_m = np.hypot(*(lead - share.clip(0, 1)[:, None] * step).T)
        first, last = piece == 0, piece == len(self._lengths_m) - 1
        # A corner is the foot if the point lies past the piece before it and short of the next.
        past_previous = np.r_[False, (share[:-1] >= 1) & (near[:-1] == near[1:])]
        is_foot = ((share > 0) | first | past_previous) & ((share < 1) | last)
        found = np.flatnonzero(is_foot & (distance_m <= MAX_OFFSET_M))
        found = found[np.lexsort((distance_m[found], near[found]))]
        share = share.clip(np.where(first, -np.inf, 0), np.where(last, np.inf, 1))[found]
        near, piece = near[found], piece[found]
        return (
            near,
            np.arange(len(near)) - np.searchsorted(near, near),
            self._starts_m[piece] + share * self._lengths_m[piece],
            distance_m[found],
            self._bearings_deg[piece],
        )


def read_line(path: Path | str, crs: str | None = None) -> Line:
    """The line of a GeoJSON file. A bad one raises InputError."""
    text = read_road(Path(path))
    try:
        return Line(read_vertices(text, crs))
    except InputError as error:
        raise InputError(f"{shown(Path(path).name)}: {error}") from None


def project(
    lat: ArrayLike, lon: ArrayLike, road_path: Path | str, crs: str | None = None
) -> tuple[Floats, NDArray[np.bool_]]:
    """Metres along the road to the nearest foot of each place, and which places are off the road.

    A place is off the road if it is more than MAX_OFFSET_M from the line, lies beyond either end,
    or is not a valid coordinate. Its position is NaN. A bad line raises InputError.
    """
    line = read_line(road_path, crs)
    lat, lon = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
    x_m = line.feet(line.on_plane(lon, lat)).x_m[:, 0]
    off_road = ~line.holds(x_m)
    if off_road.all() and is_beside(line, lat, lon):
        raise swapped_axes(Path(road_path), "lat", "lon")
    return np.where(off_road, np.nan, x_m.clip(0, line.length_m)), off_road


def is_beside(line: Line, lon: Floats, lat: Floats) -> bool:
    """Whether any of the points is on the road."""
    return bool(line.holds(line.feet(line.on_plane(lon, lat)).x_m).any())


def swapped_axes(path: Path, *roles: str) -> InputError:
    axes = "latitude and longitude" if "lat" in roles else " and ".join(roles)
    return InputError(
        f"{shown(path.name)}: the points lie on this road only with {axes} swapped. "
        f"Mend the file (GeoJSON has longitude first), or --column {' and '.join(roles)}."
    )


def _in_pieces(vertices: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes with vertices added. The date line is crossed the short way."""
    lon, lat = np.unwrap(vertices[:, 0], period=360), vertices[:, 1]
    lengths_m = np.asarray(WGS84.line_lengths(lon, lat))
    if lengths_m.sum() > MAX_LENGTH_M:
        raise InputError(f"its line is over {MAX_LENGTH_M // 1000:,} km long. {DRAW_IT}")
    if not lengths_m.any():
        raise InputError(f"its line has no length. {DRAW_IT}")
    # Two pieces at least, or pyproj would take the ends of the only one for numbers.
    pieces = np.ceil(lengths_m / min(_PIECE_M, lengths_m.sum() / 2))
    firsts = np.r_[0, np.cumsum(pieces)]
    steps = np.arange(firsts[-1] + 1)
    return np.interp(steps, firsts, lon), np.interp(steps, firsts, lat)
