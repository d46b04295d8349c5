"""Files of traffic data that are not trajectories, and the flags that read them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from probewave.loaders.errors import NotTrajectoriesError
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units, xml_rows
from probewave.loaders.tables.grid import Grid

from .reading import Reading, ReadOptions
from .roles import Role, first_named

_SEGMENT_CODES = {"tmc", "tmccode", "xd", "xdid", "xdsegid", "segmentid", "segid"}
_OF_SEGMENT_TABLES = {"miles", "roadorder", "startlatitude", "startlat"}
_OF_SEGMENT_READINGS = re.compile(r"measurementtstamp|traveltime.*|(average|reference)?speed.*")
_COUNTS = re.compile(
    r"(lane\d+)?(total)?(carriageway)?(flow|volume|count|occupancy|occ)s?(\d+|veh.*|vp[hs].*)?"
    r"|q|qvp[hs]|(interval)?nvehcontrib|observed"
)
_DETECTOR = (
    "holds a detector's counts, not trajectories. Give it to `probewave estimate` with --detector."
)
# With fewer readings than this at each place, nothing shows that the places are fixed.
_READINGS_PER_PLACE = 3


def advice(source: Source, grids: Iterable[Grid], options: ReadOptions) -> str | None:
    """What a file is that could not be read as trajectories, if its header shows it."""
    if xml_rows.has_root(source, options.encoding, "detector"):
        return _DETECTOR
    for grid in grids:
        names = set(map(units.plain, grid.names))
        vehicle = first_named(grid, "vehicle", ())
        if vehicle and units.plain(grid.names[vehicle.index]) != "id":
            continue
        if names & _SEGMENT_CODES and not vehicle:
            if any(map(_OF_SEGMENT_READINGS.fullmatch, names)):
                return (
                    "holds a vendor's segment speeds, not trajectories. Give it to "
                    "`probewave estimate`, and the table of its segments with --segments."
                )
            if names & _OF_SEGMENT_TABLES:
                return (
                    "is a vendor's table of segments, not trajectories. Give it to "
                    "`probewave estimate` with --segments, beside the file of their speeds."
                )
        if _has_counts(grid) and (not vehicle or "x" not in options.columns):
            return _DETECTOR
    return None


def check_for_stations(grid: Grid, roles: dict[str, Role], reading: Reading) -> None:
    """A detector's table may have a time, a position and an ID too. Its positions never move."""
    if reading.numbered or not _has_counts(grid):
        return
    position = next(roles[role].index for role in ("x", "lat", "northing") if role in roles)
    places = defaultdict(set)
    for row in grid.sample:
        places[row[roles["vehicle"].index] if "vehicle" in roles else row[position]].add(
            row[position]
        )
    if any(len(own) > 1 for own in places.values()):
        return
    if len(grid.sample) >= _READINGS_PER_PLACE * len(places):
        if not reading.anonymous:
            raise NotTrajectoriesError(_DETECTOR)
        reading.warnings.append(
            "looks like a detector's table. Only its speeds were used, as probes' reports: "
            "give it with --detector to use its counts too."
        )


def _has_counts(grid: Grid) -> bool:
    return any(_COUNTS.fullmatch(units.plain(name)) for name in grid.names)
