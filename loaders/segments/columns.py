"""The names that vendors give the columns of their readings and of their segment tables."""

from collections.abc import Iterable, Sequence

from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.roles import ROLES, Role

# Only vendors' segments have these. The others also name the links of map-matched trajectories.
_VENDOR_CODES = "tmccode tmc tmcid xdid xd xdsegid"
_OTHER_CODES = "segmentid segment segmentcode segid"
_OF_TRAJECTORIES = "vehicle vehicleid vehid tripid trackid probeid journeyid deviceid lat latitude"
# RITIS, which hands out NPMRDS and INRIX, writes this column in local time, and speeds in mph.
RITIS_TIME = "measurementtstamp"

# Plain names, the best first.
NAMES = {
    "code": f"{_VENDOR_CODES} {_OTHER_CODES}",
    "t": f"{RITIS_TIME} timestamp datetime localtime utctime time t",
    "date": "date day",
    "speed": "speed",
    "travel_time": "traveltime",
    "reference_speed": "referencespeed refspeed freeflowspeed",
    "confidence": "confidencescore",
    "road": "road roadname roadnum roadnumber route",
    "direction": "direction bearing",
    "order": "roadorder order sequence",
    "length": "miles length segmentlength km kilometers kilometres meters metres",
    "zone": "timezonename timezone",
    "start_lat": "startlatitude startlat",
    "start_lon": "startlongitude startlong startlon",
    "end_lat": "endlatitude endlat",
    "end_lon": "endlongitude endlong endlon",
    "active_from": "activestartdate",
    "active_until": "activeenddate",
}
_UNITS_OF = {"speed": "speed", "reference_speed": "speed", "travel_time": "t", "length": "x"}


def _matches(names: Sequence[str], role: str) -> list[Role]:
    """The columns that have the role's best name among those present."""
    kind = _UNITS_OF.get(role, "")
    split = [units.split(name, kind) for name in names]
    for wanted in NAMES[role].split():
        own_unit = wanted if units.size(kind, wanted) else None
        found = [
            Role(i, unit or own_unit) for i, (base, unit) in enumerate(split) if base == wanted
        ]
        if found:
            return found
    return []


def find(grid: Grid, role: str) -> Role | None:
    """Of columns that say the same in several units, the first. Namesakes must be copies."""
    if not (found := _matches(grid.names, role)):
        return None
    first = found[0]
    namesakes = (other for other in found[1:] if other.unit == first.unit)
    if any(grid.cells(other.index) != grid.cells(first.index) for other in namesakes):
        name = shown(grid.names[first.index])
        raise InputError(f"two columns are called {name}. Rename or delete one.")
    return first


def _has_any(names: Iterable[str], plain_names: str) -> bool:
    return not set(plain_names.split()).isdisjoint(map(units.plain, names))


def are_readings(names: Sequence[str]) -> bool:
    """Whether a table with this header holds speeds or travel times by segment."""
    if _has_any(names, _OF_TRAJECTORIES) or not _matches(names, "code"):
        return False
    positions = _has_any((units.split(name, "x")[0] for name in names), ROLES["x"][1])
    measured = _matches(names, "travel_time") or _matches(names, "speed")
    return bool(measured) and (_has_any(names, _VENDOR_CODES) or not positions)


def are_segments(names: Sequence[str]) -> bool:
    """Whether a table with this header can only be one that describes a vendor's segments."""
    described = _has_any(names, _VENDOR_CODES) and bool(_matches(names, "length"))
    return described and not are_readings(names) and not _has_any(names, _OF_TRAJECTORIES)
