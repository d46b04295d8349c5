"""Staged rows with map coordinates, placed on the road's line."""

from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from probewave.loaders.tables.arrays import doubles, floats_of, register
from probewave.loaders.trajectories.reading import Reading

from . import scratch
from .geojson import Floats, transformer
from .line import MAX_OFFSET_M, is_beside, read_line, swapped_axes
from .progress import choose_passes

OFF_ROAD = f"over {MAX_OFFSET_M:g} m off the road"
# A heading further than this from the line, either way along it, is taken to say nothing.
_ASKEW_DEG = 60.0
# Slower than this a receiver cannot tell its heading, and many then write 0.
_STANDING_MPS = 0.5
# If this share of moving fixes head exactly north too, a heading of 0 is no such code.
_NORTHBOUND_SHARE = 0.2
_NUMBERS = ("east", "north", "heading_deg", "speed_mps")
_PLACED = f"""
select
    * exclude (problem, x_m, direction),
    case when not isnan(x_m) then x_m end as x_m,
    nullif(direction, 0) as direction,
    case when isnan(x_m) and located = 1 then '{OFF_ROAD}' else problem end as problem
from raw
"""


class Placer:
    """Reads the columns `east` and `north`, which are degrees unless `crs` is given, and
    `heading_deg`. It gives `x_m` and `direction`."""

    def __init__(self, road: Path, crs: str | None, reading: Reading, projected: bool) -> None:
        self._road = road
        self._line = read_line(road, crs)
        self._to_degrees = transformer(crs).transform if crs and projected else None
        self._reading = reading
        self._any_on_road = False

    def arrange(self, con: duckdb.DuckDBPyConnection, selects: Iterator[str]) -> Iterator[str]:
        try:
            if self._line.doubles_back and scratch.gather(con, selects):
                selects = iter([scratch.sql("trips_in_order")])
            for select in selects:
                given = scratch.columns_of(con, select)
                numbers = (
                    f"coalesce({name if name in given else 'null'}::double, 'nan') as _{name}"
                    for name in _NUMBERS
                )
                rows = con.sql(f"select *, {', '.join(numbers)} from ({select})").to_arrow_table()
                register(con, "raw", self._placed(rows))
                yield _PLACED
        finally:
            scratch.release(con)

    def _placed(self, rows: pa.Table) -> pa.Table:
        east, north, headings_deg, speeds_mps = (floats_of(rows[f"_{name}"]) for name in _NUMBERS)
        headings_deg = _known(headings_deg, speeds_mps)
        lon, lat = self._degrees(east, north)
        points = self._line.on_plane(lon, lat)
        feet = self._line.feet(points)
        passes = np.zeros(len(points), np.intp)
        if self._line.doubles_back:
            passes = choose_passes(feet, points, floats_of(rows["trip"]), headings_deg)
            self._warn_of_guesses(feet.x_m, headings_deg)
        x_m, _, bearing_deg = (values[np.arange(len(passes)), passes] for values in feet)
        on_road = self._line.holds(x_m)
        self._any_on_road |= bool(on_road.any())
        if not self._any_on_road and is_beside(self._line, *self._degrees(north, east)):
            roles = ("easting", "northing") if self._to_degrees else ("lat", "lon")
            raise swapped_axes(self._road, *roles)
        alignment = np.cos(np.radians(headings_deg - bearing_deg))
        aligned = np.abs(alignment) >= np.cos(np.radians(_ASKEW_DEG))
        added = {
            "x_m": np.where(on_road, x_m.clip(0, self._line.length_m), np.nan),
            "direction": np.where(aligned, np.sign(alignment), 0),
            "located": np.isfinite(east + north if self._to_degrees else points[:, 0]),
        }
        for name, values in added.items():
            rows = rows.append_column(name, doubles(values))
        return rows

    def _degrees(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        if self._to_degrees is None:
            return east, north
        # pyproj takes an array of one value for a number, so one more is added.
        lon, lat = self._to_degrees(np.r_[east, 0], np.r_[north, 0])
        return lon[:-1], lat[:-1]

    def _warn_of_guesses(self, feet_m: Floats, headings_deg: Floats) -> None:
        guessed = int((np.isfinite(feet_m[:, 1]) & np.isnan(headings_deg)).sum())
        if self._reading.anonymous and guessed > len(feet_m) / 20:
            self._reading.warnings.append(
                f"{guessed:,} reports with no vehicle and no heading lie where the road's line "
                "runs beside itself, and each was put on the nearer part. If the file has either, "
                "name it with --column vehicle=NAME or --column heading=NAME."
            )


def _known(headings_deg: Floats, speeds_mps: Floats) -> Floats:
    """NaN for the codes that devices write when they cannot tell."""
    unknown = (headings_deg == -1) | (headings_deg < -180) | (headings_deg > 360)
    standing, north = speeds_mps < _STANDING_MPS, headings_deg == 0
    if (north & ~standing).sum() <= _NORTHBOUND_SHARE * (~standing).sum():
        unknown |= north & standing
    return np.where(unknown, np.nan, headings_deg)
