"""Positions along a road, from latitude and longitude and the road's line in GeoJSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from probewave.loaders.errors import InputError, shown

# Half the width of a ten-lane freeway, plus the error of a phone's GPS.
MAX_OFFSET_M = 50.0
MAX_ROAD_BYTES = 50_000_000
# Parts of a line whose ends are this close are joined: hand-drawn parts rarely meet exactly.
MAX_JOIN_M = 1.0

_POINTS_AT_ONCE = 200_000
_DRAW_IT = "Give one GeoJSON LineString along the road, as [longitude, latitude] pairs."
_WGS84 = pyproj.Geod(ellps="WGS84")

Floats = NDArray[np.float64]


def project(
    lat: ArrayLike, lon: ArrayLike, road_path: Path | str
) -> tuple[Floats, NDArray[np.bool_]]:
    """Metres along the road from its first vertex, and which points are off the road.

    A point is off the road if it is more than MAX_OFFSET_M from the line, lies beyond either end,
    or is not a valid coordinate. Its position is NaN. A bad line raises InputError.
    """
    path = Path(road_path)
    line = read_line(path)
    lat, lon = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
    x_m = _along(line, lon, lat)
    off_road = np.isnan(x_m)
    if off_road.all() and not np.isnan(_along(line, lat, lon)).all():
        raise InputError(
            f"{shown(path.name)}: the points lie on this road only with latitude and longitude "
            "swapped. Mend the file (GeoJSON has longitude first), or --column lat and lon."
        )
    return x_m, off_road


def read_line(path: Path) -> Floats:
    """The road's vertices as rows of (longitude, latitude), with no vertex repeated."""
    try:
        if path.stat().st_size > MAX_ROAD_BYTES:
            raise InputError(f"over the limit of {MAX_ROAD_BYTES // 10**6} MB. {_DRAW_IT}")
        parts = [_vertices(part) for part in _lines(json.loads(path.read_bytes(), parse_int=float))]
        return _join(parts)
    except OSError as error:
        problem = f"{error.strerror or error}. Check the path given to --road."
    except InputError as error:
        problem = str(error)
    except RecursionError:
        problem = f"nested too deeply to be a road. {_DRAW_IT}"
    except UnicodeDecodeError:
        problem = "not UTF-8 text, which GeoJSON must be. Export the road as GeoJSON again."
    except json.JSONDecodeError as error:
        problem = f"not valid JSON (line {error.lineno}: {error.msg}). {_DRAW_IT}"
    raise InputError(f"{shown(path.name)}: {problem}")


def _lines(node: Any) -> list[Any]:
    """The coordinates of every line in a GeoJSON object. Markers and areas are passed over."""
    if isinstance(node, list):
        return [line for member in node for line in _lines(member)]
    if not isinstance(node, dict):
        return []
    coordinates = node.get("coordinates")
    match str(node.get("type")).lower():
        case "linestring":
            return [coordinates]
        case "multilinestring":
            return coordinates if isinstance(coordinates, list) else [coordinates]
    return _lines([node.get(key) for key in ("features", "geometry", "geometries")])


def _vertices(coordinates: Any) -> Floats:
    try:
        if not all(isinstance(vertex, list) for vertex in coordinates):
            raise TypeError
        vertices = np.array([(vertex[0], vertex[1]) for vertex in coordinates], dtype=float)
        if vertices.ndim != 2 or not np.isfinite(vertices).all():
            raise ValueError
    except (TypeError, ValueError, IndexError):
        raise InputError(f"a line's coordinates are not pairs of numbers. {_DRAW_IT}") from None
    widest_lon, widest_lat = np.abs(vertices).max(axis=0)
    if widest_lon <= 90 < widest_lat <= 180:
        raise InputError(
            "latitude comes first in its coordinates. Swap them: GeoJSON has [longitude, latitude]."
        )
    if widest_lon > 180 or widest_lat > 90:
        raise InputError("its coordinates are not degrees. Export the road in WGS 84 (EPSG:4326).")
    return vertices


def _join(parts: list[Floats]) -> Floats:
    """Chain parts given in any order and direction. The first part sets the direction."""
    if not parts:
        raise InputError(f"no line in it. {_DRAW_IT}")
    ends = np.array([(part[0], part[-1]) for part in parts])
    unused = np.ones(len(parts), dtype=bool)
    unused[0] = False
    chain = [parts[0]]
    for _ in ("forwards", "backwards"):
        while len(met := np.argwhere(_meet(ends, chain[-1][-1]) & unused[:, None])) == 1:
            index, end = met[0]
            chain.append(parts[index][::-1] if end else parts[index])
            unused[index] = False
        chain = [part[::-1] for part in reversed(chain)]
    if unused.any():
        raise InputError(
            f"its {len(parts)} lines branch or do not meet end to end. Keep one unbroken road."
        )
    line = np.concatenate(chain)
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    if len(line) < 2:
        raise InputError(f"its line has no length. {_DRAW_IT}")
    return line


def _meet(ends: Floats, vertex: Floats) -> NDArray[np.bool_]:
    other = np.broadcast_to(vertex, ends.shape)
    return _WGS84.inv(ends[..., 0], ends[..., 1], other[..., 0], other[..., 1])[2] <= MAX_JOIN_M


def _along(line: Floats, lon: Floats, lat: Floats) -> Floats:
    """Distance along the line of each point's foot on it; NaN off the road."""
    middle_lon, middle_lat = line[len(line) // 2]
    # The plane only finds each foot. Lengths are geodesic, so a long road is not distorted.
    to_plane = pyproj.Proj(proj="sterea", lon_0=middle_lon, lat_0=middle_lat, ellps="WGS84")
    vertices = np.column_stack(to_plane(*line.T))
    lengths_m = np.asarray(_WGS84.line_lengths(*line.T))
    starts_m = np.cumsum(lengths_m) - lengths_m
    tree = shapely.STRtree(shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1)))

    x_m = np.full(len(lat), np.nan)
    valid = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) <= 360))
    for first in range(0, len(valid), _POINTS_AT_ONCE):
        rows = valid[first : first + _POINTS_AT_ONCE]
        points = np.column_stack(to_plane(lon[rows].tolist(), lat[rows].tolist()))
        near, segment = tree.query_nearest(
            shapely.points(points), max_distance=MAX_OFFSET_M, all_matches=False
        )
        step = vertices[segment + 1] - vertices[segment]
        share = ((points[near] - vertices[segment]) * step).sum(axis=1) / (step**2).sum(axis=1)
        along_m = starts_m[segment] + share.clip(0, 1) * lengths_m[segment]
        # Held at the line's end, a vehicle driving on beyond it would seem to have stopped.
        unheld_m = starts_m[segment] + share * lengths_m[segment]
        beyond = ((segment == 0) & (unheld_m < -0.01)) | (
            (segment == len(lengths_m) - 1) & (unheld_m > lengths_m.sum() + 0.01)
        )
        x_m[rows[near]] = np.where(beyond, np.nan, along_m)
    return x_m
