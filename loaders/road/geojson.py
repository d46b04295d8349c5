"""A road's line in GeoJSON, as one unbroken row of vertices."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from probewave.loaders.errors import InputError, shown

MAX_ROAD_BYTES = 50_000_000
# Parts of a line whose ends are this close are joined: hand-drawn parts rarely meet exactly.
MAX_JOIN_M = 1.0
WGS84 = pyproj.Geod(ellps="WGS84")
DRAW_IT = "Give one GeoJSON LineString along the road, as [longitude, latitude] pairs."

Floats = NDArray[np.float64]


def read_road(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_ROAD_BYTES:
            return path.read_bytes()
        problem = f"over the limit of {MAX_ROAD_BYTES // 10**6} MB. {DRAW_IT}"
    except OSError as error:
        problem = f"{error.strerror or error}. Check the path given to --road."
    raise InputError(f"{shown(path.name)}: {problem}")


def read_vertices(text: str | bytes, crs: str | None = None) -> Floats:
    """Rows of (longitude, latitude), with no vertex repeated. Errors do not name the file.

    Coordinates too large for degrees are in the system that the text names, or else in `crs`.
    """
    try:
        root = json.loads(text, parse_int=float)
        parts = [_pairs(part) for part in _lines(root) if part != []]
    except RecursionError:
        raise InputError(f"nested too deeply to be a road. {DRAW_IT}") from None
    except UnicodeDecodeError:
        raise InputError(
            "not UTF-8 text, which GeoJSON must be. Export the road as GeoJSON again."
        ) from None
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON (line {error.lineno}: {error.msg}). {DRAW_IT}") from None
    if (crs := _named_crs(root) or crs) and any(np.abs(part).max() > 360 for part in parts):
        to_degrees = transformer(crs).transform
        parts = [np.column_stack(to_degrees(*part.T.tolist())) for part in parts]
    return _join([_checked(part) for part in parts])


def transformer(crs: str) -> pyproj.Transformer:
    """From easting and northing to longitude and latitude, whatever order the system has."""
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{shown(crs)} cannot be turned into longitude and latitude. "
            "Convert the coordinates to WGS 84 (EPSG:4326)."
        ) from None


def _named_crs(root: Any) -> str | None:
    """GIS programs still write the `crs` member of GeoJSON's first version."""
    match root:
        case {"crs": {"properties": {"name": str(name)}}} if "EPSG" in name.upper():
            return name
    return None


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


def _pairs(coordinates: Any) -> Floats:
    try:
        if not all(isinstance(vertex, list) for vertex in coordinates):
            raise TypeError
        vertices = np.array([(vertex[0], vertex[1]) for vertex in coordinates], dtype=float)
        if vertices.ndim != 2 or not np.isfinite(vertices).all():
            raise ValueError
    except (TypeError, ValueError, IndexError):
        raise InputError(f"a line's coordinates are not pairs of numbers. {DRAW_IT}") from None
    return vertices


def _checked(vertices: Floats) -> Floats:
    widest_lon, widest_lat = np.abs(vertices).max(axis=0)
    if widest_lon <= 90 < widest_lat <= 180:
        raise InputError(
            "latitude comes first in its coordinates. Swap them: GeoJSON has [longitude, latitude]."
        )
    if not (widest_lon <= 180 and widest_lat <= 90):
        raise InputError(
            "its coordinates are not degrees. Export the road in WGS 84 (EPSG:4326), or name "
            "their reference system with --crs."
        )
    return vertices


def _join(parts: list[Floats]) -> Floats:
    """Chain parts given in any order and direction. The first part sets the direction."""
    if not parts:
        raise InputError(f"no line in it. {DRAW_IT}")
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
        raise InputError(f"its line has no length. {DRAW_IT}")
    return line


def _meet(ends: Floats, vertex: Floats) -> NDArray[np.bool_]:
    other = np.broadcast_to(vertex, ends.shape)
    return WGS84.inv(ends[..., 0], ends[..., 1], other[..., 0], other[..., 1])[2] <= MAX_JOIN_M
