"""Files of traffic data that are not trajectories, and the flags that read them."""

import re
from collections import defaultdict
from collections.abc import Collection

from probewave.loaders.errors import NotTrajectoriesError
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid

from .reading import Reading, ReadOptions
from .roles import Role, first_named

_COUNTS = re.compile(
    r"(lane\d+)?(total)?(carriageway)?(flow|volume|count|occupancy|occ)s?(\d+|veh.*|vp[hs].*)?"
    r"|q|qvp[hs]|(interval)?nvehcontrib|observed"
)
_DETECTOR = (
    "holds a detector's counts, not trajectories. Give it to `probewave estimate` with --detector."
)
# With fewer readings than this at each place, nothing shows that the places are fixed.
_READINGS_PER_PLACE = 3


def advice(source: Source, grids: Collection[Grid], options: ReadOptions) -> str | None:
    """What a file is that could not be read as trajectories, if its header shows it."""
    # Both build on the reader of tables, which imports this module.
    from probewave.loaders.detectors import formats as detectors
    from probewave.loaders.segments.columns import are_readings, are_segments

    for grid in grids:
        if are_readings(grid.names):
            return (
                "holds speeds by segment, not trajectories. Give it to `probewave estimate`, and "
                "the vendor's table of segments with --segments."
            )
        if are_segments(grid.names):
            return (
                "is a vendor's table of segments, not trajectories. Give it to "
                "`probewave estimate` with --segments, beside the file of their speeds."
            )
    # With an ID, a count may be a bus's passengers. check_for_stations tells.
    if any(_may_name_vehicles(grid, options) for grid in grids):
        return None
    counted = any(map(_has_counts, grids)) or detectors.recognises(source, options)
    return _DETECTOR if counted else None


def _may_name_vehicles(grid: Grid, options: ReadOptions) -> bool:
    return "vehicle" in options.columns or first_named(grid, "vehicle", ()) is not None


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
